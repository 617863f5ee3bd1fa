
#include <kacz/core/error.hpp>

#include "cli/command.hpp"
#include "cli/ranks.hpp"
#include "core/resolve.hpp"
#include "studies/cluster.hpp"
#include "studies/study_file.hpp"

namespace kacz::cli {
namespace {

std::vector<Option> study_command_options() {
  std::vector<Option> options = detail::study_job_options();
  options.push_back({.name = "mpi",
                     .type = Option::Type::choice,
                     .help = "Under mpirun or srun: share the study between the ranks, or run it alone",
                     .preset = "auto",
                     .choices = {"auto", "off"}});
  return options;
}

void share_study(Invocation invocation, const Settings& settings, const Cluster& cluster) {
  const std::filesystem::path file = invocation.arguments[0];
  Study study;
  detail::agree(cluster, [&] { return study = read_study(file), ""; });
  if (settings.has("seed")) study.seed = settings.integer("seed");
  if (!invocation.out) invocation.out = "results" / file.stem();
  const StudyResult result = run_study(study, {static_cast<int>(settings.integer("threads")), *invocation.out,
                                               invocation.overwrite, progress_bar(), cluster});
  if (cluster.rank == 0) invocation.deliver(report(result));
}

int run_study_file(const Invocation& invocation) {
  const Settings settings =
      detail::resolve(study_command_options(), invocation.settings(study_command_options(), "study"));
  const Ranks ranks(settings.is("mpi", "auto"));
  try {
    share_study(invocation, settings, ranks.cluster());
  } catch (const InputError&) {
    // Rank 0 has it too. Its status becomes the launcher's, which would otherwise cut its message short.
    if (ranks.cluster().rank == 0) throw;
  } catch (const std::exception& error) {
    if (ranks.cluster().size == 1) throw;
    tell("error", error.what());
    Ranks::end_all();
  }
  return 0;
}

}  // namespace

Command study_command() {
  return {"study",
          {"FILE"},
          "How does that change over a grid of parameters and random trials?",
          "kacz study examples/robustness/paley-wiener.toml",
          [](const std::vector<std::string>&) { return study_command_options(); },
          run_study_file};
}

}  // namespace kacz::cli
