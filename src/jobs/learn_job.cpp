#include <algorithm>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/models/learning.hpp>

#include "core/resolve.hpp"
#include "core/stopwatch.hpp"
#include "core/text.hpp"
#include "io/dates.hpp"
#include "io/read_options.hpp"
#include "jobs/jobs.hpp"
#include "studies/folded_samples.hpp"
#include "studies/job_options.hpp"

namespace kacz::detail {
namespace {

SampleColumns columns_of(const Settings& settings) {
  const auto text = [&](const std::string& option) {
    return settings.has(option) ? std::optional(settings.text(option)) : std::nullopt;
  };
  const std::map<std::string, double> seconds{{"days", 86400}, {"hours", 3600}, {"minutes", 60}, {"seconds", 1}};
  const std::map<std::string, DateOrder> orders{{"auto", DateOrder::automatic},
                                                {"day-first", DateOrder::day_first},
                                                {"month-first", DateOrder::month_first},
                                                {"numbers", DateOrder::numbers}};
  return {text("time"),  text("value"),
          text("where"), seconds.at(settings.text("time-unit")),
          text("error"), orders.at(settings.text("dates"))};
}

std::vector<double> times_to_evaluate(std::string_view list, const Samples& samples, const SampleColumns& columns) {
  const DateOrder order = columns.dates;
  std::vector<double> times;
  for (const std::string_view item : split(list, ',')) {
    std::optional<Date> date;
    if (samples.dates) {
      date = parse_date(item, order == DateOrder::month_first ? Reading::month_first : Reading::day_first);
      const auto other = parse_date(item, Reading::month_first);
      if (order == DateOrder::automatic && date && other && date->seconds != other->seconds && item.find('.') > 2)
        throw OptionError("eval", quote(item) + " can be read both ways: write it as 2024-03-01, or say --dates");
      if (!date && order == DateOrder::automatic) date = other;
      // A number that lies so far beyond the samples' times is meant as a date.
      const auto compact = parse_compact_date(item);
      if (!date && compact && parse_real(item) > 2 * std::ranges::max(samples.times)) date = compact;
    }
    const std::optional<double> time = date ? date->seconds / columns.seconds_per_unit : parse_real(item);
    if (!time || !std::isfinite(*time)) {
      throw OptionError("eval",
                        fmt::format("expected numbers{}, got {}", samples.dates ? " or dates" : "", quote(item)));
    }
    times.push_back(*time);
  }
  return times;
}

bool sets_the_process(const Settings& given) {
  return std::ranges::any_of(std::array{"kernel", "shape", "kernel-expression", "relax", "sweeps", "order", "threshold",
                                        "schedule", "average-from", "quantile"},
                             [&](const char* option) { return given.has(option); });
}

// Tunes what the user left open, and records the choice in the settings.
Tuning tune_settings(const Samples& samples, const Settings& given, Settings& settings, LearnOptions& options) {
  const bool by_shape = settings.has("kernel") && !given.has("shape");
  const std::vector<double> shapes = by_shape ? Kernel::kind(settings.text("kernel")).shapes : std::vector<double>();
  TuneOptions candidates;
  for (const double shape : shapes) candidates.kernels.push_back(Kernel::named(settings.text("kernel"), shape));
  if (!by_shape) candidates.kernels = {options.kernel};
  if (given.has("relax")) candidates.relaxations = {settings.real("relax")};
  if (given.has("sweeps")) candidates.sweeps = {settings.integer("sweeps")};

  // Files are sorted by time or phase, and in such an order the curve follows the last samples.
  if (!given.has("order")) settings.set("order", std::string(name(options.solver.order = Order::shuffle)));
  settings.set("tune", options.tuned = true);
  const Tuning tuning = tune(samples, options, candidates);
  options.kernel = candidates.kernels[tuning.kernel];
  if (by_shape) settings.set("shape", shapes[tuning.kernel]);
  settings.set("relax", options.solver.step.relax = tuning.relax);
  settings.set("sweeps", options.solver.sweeps = tuning.sweeps);
  return tuning;
}

// The last iterate follows the noise of the last samples. The mean of the later half does not, but lags where there is
// none.
void try_average(const Samples& samples, LearnOptions options, Settings& settings, Learned& learned) {
  constexpr double clearly_better = 0.999;
  options.solver.average_from = learned.steps / 2;
  Learned averaged = learn(samples, options);
  if (!(averaged.residual_rms < clearly_better * learned.residual_rms)) return;
  learned = std::move(averaged);
  settings.set("average-from", *options.solver.average_from);
}

}  // namespace

std::vector<Option> learn_options() {
  using enum Option::Type;
  std::vector<Option> options{
      {.name = "period", .help = "The period, in the unit of the times (required)", .range = {1e-100, 1e100}},
      {.name = "time", .type = text, .help = "The column of times, by name or number (default: the first)"},
      {.name = "value", .type = text, .help = "The column of values, by name or number (default: the second)"},
      {.name = "error", .type = text, .help = "The column of standard errors, which weight the samples"},
      {.name = "dates",
       .type = choice,
       .help = "How to read times such as 01/02/2016 or 20160215, where the file leaves it open",
       .preset = "auto",
       .choices = {"auto", "day-first", "month-first", "numbers"}},
      {.name = "where", .type = text, .help = "COLUMN=VALUE: keep only such rows"},
      {.name = "time-unit",
       .type = choice,
       .help = "The unit of the period where the times are dates",
       .preset = "days",
       .choices = {"days", "hours", "minutes", "seconds"}}};
  append(options, kernel_options());
  options.push_back(let_option());
  append(options, {{.name = "sweeps",
                    .type = integer,
                    .help = "The number of passes over the samples",
                    .preset = 1,
                    .range = {1, 1e9}},
                   order_option(),
                   relax_option(),
                   threshold_option(),
                   {.name = "center",
                    .type = choice,
                    .help = "Learn the values less their mean, then add it back",
                    .preset = "mean",
                    .choices = {"mean", "none"}},
                   {.name = "tune",
                    .type = flag,
                    .help = "Choose by cross-validation whichever of shape, relaxation and sweeps are not "
                            "given (the default where no option sets the process)"},
                   {.name = "coefficients",
                    .type = integer,
                    .help = "K: give the curve's Fourier coefficients for k = -K, ..., K",
                    .range = {0, 1e6}},
                   {.name = "eval",
                    .type = text,
                    .help = "Times or dates, separated by commas, at which to give the learned function"},
                   engine_option()});
  append(options, refinement_options());
  append(options, table_options());
  append(options, common_options());
  return options;
}

LearnOutcome learn_job(const Job& job, const SampleSource& source) {
  Stopwatch stopwatch;
  const Settings& given = job.given;
  Settings settings = resolve(learn_options(), given);
  if (settings.is("schedule", "optimal")) throw OptionError("schedule", no_optimal_schedule);
  const Request request(settings, {}, true, job.inputs);
  LearnOptions options{settings.real("period"), requested_kernel(request), settings.is("center", "mean"),
                       solver_options(request)};
  options.solver.step.threshold = settings.real("threshold");
  options.solver.progress = job.progress;
  job.once_checked();

  const SampleColumns columns = columns_of(settings);
  const Samples samples = source ? source(columns, read_options(settings))
                                 : read_samples(job.arguments[0], columns, read_options(settings));
  if (given.has("time-unit") && !samples.dates) {
    throw OptionError("time-unit", "applies only where the times are dates");
  }
  const std::vector<double> at =
      settings.has("eval") ? times_to_evaluate(settings.text("eval"), samples, columns) : std::vector<double>();
  const bool is_bare = !given.has("tune") && !sets_the_process(given),
             enough = std::ssize(samples.times) >= fewest_to_tune;
  const std::optional<Tuning> tuning = settings.flag("tune") || (is_bare && enough)
                                           ? std::optional(tune_settings(samples, given, settings, options))
                                           : std::nullopt;
  Learned learned = learn(samples, options);
  if (tuning && !given.has("average-from")) try_average(samples, options, settings, learned);
  learned.seconds.setup = stopwatch.lap() - learned.seconds.solve - learned.seconds.measure;
  if (is_bare && !enough)
    learned.warnings.emplace_back("there are too few samples to tune, so this is one sweep with the default kernel");
  settings.set("samples", job.arguments[0]);
  if (!at.empty()) settings.set("eval", at);
  return {report(learned, samples, at, settings, tuning), learned.function,
          samples.dates ? std::optional(columns.seconds_per_unit) : std::nullopt};
}

}  // namespace kacz::detail
