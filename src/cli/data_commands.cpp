#include <kacz/core/error.hpp>

#include "cli/command.hpp"
#include "jobs/jobs.hpp"

// The commands that take the user's data: solve and learn.
namespace kacz::cli {
namespace {

detail::Job job_of(const Invocation& invocation, const std::vector<Option>& options, std::string_view command) {
  return {.given = invocation.settings(options, command),
          .arguments = invocation.arguments,
          .progress = progress_bar(),
          .once_checked = [&invocation] { invocation.prepare_folder(); },
          .out = invocation.out};
}

}  // namespace

Command solve_command() {
  return {"solve",
          {"A", "[B]"},
          "What solves my linear system, also with a mismatched back-projector?",
          "kacz solve A.mtx b.csv --method accelerated",
          [](const std::vector<std::string>&) { return detail::solve_options(); },
          [](const Invocation& invocation) {
            if (invocation.options.contains("x-format") && !invocation.out)
              throw OptionError("x-format", "applies only with --out");
            const detail::SolveOutcome outcome = solve_job(job_of(invocation, detail::solve_options(), "solve"));
            invocation.deliver(outcome.report);
            return outcome.fell_short ? 3 : 0;
          }};
}

Command learn_command() {
  return {"learn",
          {"SAMPLES"},
          "Which periodic function do my scattered samples come from?",
          "kacz learn samples.csv --period 24 --tune --out results/day",
          [](const std::vector<std::string>&) { return detail::learn_options(); },
          [](const Invocation& invocation) {
            invocation.deliver(learn_job(job_of(invocation, detail::learn_options(), "learn")).report);
            return 0;
          }};
}

}  // namespace kacz::cli
