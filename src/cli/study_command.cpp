#include <algorithm>

#include <kacz/core/error.hpp>

#include "cli/command.hpp"
#include "cli/ranks.hpp"
#include "core/resolve.hpp"
#include "studies/study_file.hpp"

namespace kacz::cli {
namespace {

// What went wrong on the first rank where anything did, told to all, so that none waits for another.
std::string first_failure(const Cluster& cluster, const std::string& own) {
  if (cluster.size == 1) return own;
  std::vector<std::string> failures = cluster.gather(own);
  std::erase(failures, "");
  return cluster.broadcast(failures.empty() ? "" : failures.front());
}

int run_study_file(const Invocation& typed) {
  const Settings settings =
      detail::resolve(detail::study_job_options(), typed.settings(detail::study_job_options(), "study"));
  const std::filesystem::path file = typed.arguments[0];
  const Ranks ranks;
  const Cluster& cluster = ranks.cluster();

  Study study;
  std::string failure;
  try {
    study = read_study(file);
  } catch (const InputError& error) {
    failure = error.what();
  }
  if (failure = first_failure(cluster, failure); !failure.empty()) {
    if (cluster.rank == 0) throw InputError(failure);
    return 0;  // rank 0's status becomes mpirun's, which would otherwise cut its message short
  }
  if (settings.has("seed")) study.seed = settings.integer("seed");

  Invocation invocation = typed;
  if (!invocation.out) invocation.out = "results" / file.stem();
  const StudyResult result = run_study(study, {static_cast<int>(settings.integer("threads")), *invocation.out,
                                               invocation.overwrite, progress_bar(), cluster});
  if (cluster.rank == 0) invocation.deliver(report(result));
  return 0;
}

}  // namespace

Command study_command() {
  return {"study",
          {"FILE"},
          "How does that change over a grid of parameters and random trials?",
          "kacz study examples/robustness/paley-wiener.toml",
          [](const std::vector<std::string>&) { return detail::study_job_options(); },
          run_study_file};
}

}  // namespace kacz::cli
