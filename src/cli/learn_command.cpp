#include <algorithm>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/models/learning.hpp>

#include "cli/command.hpp"
#include "core/resolve.hpp"
#include "core/stopwatch.hpp"
#include "core/text.hpp"
#include "io/dates.hpp"
#include "io/read_options.hpp"
#include "studies/folded_samples.hpp"
#include "studies/job_options.hpp"

namespace kacz::cli {
namespace {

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
  detail::append(options, kernel_options());
  options.push_back(detail::let_option());
  detail::append(options, {{.name = "sweeps",
                            .type = integer,
                            .help = "The number of passes over the samples",
                            .preset = 1,
                            .range = {1, 1e9}},
                           detail::order_option(),
                           detail::relax_option(),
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
                           detail::engine_option()});
  detail::append(options, detail::refinement_options());
  detail::append(options, detail::table_options());
  detail::append(options, detail::common_options());
  return options;
}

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
  for (const std::string_view item : detail::split(list, ',')) {
    std::optional<detail::Date> date;
    if (samples.dates) {
      date = detail::parse_date(
          item, order == DateOrder::month_first ? detail::Reading::month_first : detail::Reading::day_first);
      const auto other = detail::parse_date(item, detail::Reading::month_first);
      if (order == DateOrder::automatic && date && other && date->seconds != other->seconds && item.find('.') > 2)
        throw OptionError("eval",
                          detail::quote(item) + " can be read both ways: write it as 2024-03-01, or say --dates");
      if (!date && order == DateOrder::automatic) date = other;
      // A number that lies so far beyond the samples' times is meant as a date.
      const auto compact = detail::parse_compact_date(item);
      if (!date && compact && detail::parse_real(item) > 2 * std::ranges::max(samples.times)) date = compact;
    }
    const std::optional<double> time = date ? date->seconds / columns.seconds_per_unit : detail::parse_real(item);
    if (!time || !std::isfinite(*time)) {
      throw OptionError(
          "eval", fmt::format("expected numbers{}, got {}", samples.dates ? " or dates" : "", detail::quote(item)));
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

int learn_file(const Invocation& invocation) {
  detail::Stopwatch stopwatch;
  const Settings given = invocation.settings(learn_options(), "learn");
  Settings settings = detail::resolve(learn_options(), given);
  if (settings.is("schedule", "optimal")) throw OptionError("schedule", detail::no_optimal_schedule);
  LearnOptions options{settings.real("period"), requested_kernel(Request(settings)), settings.is("center", "mean"),
                       detail::solver_options(settings)};
  options.solver.step.threshold = settings.real("threshold");
  options.solver.progress = progress_bar();
  invocation.prepare_folder();

  const SampleColumns columns = columns_of(settings);
  const Samples samples = read_samples(invocation.arguments[0], columns, detail::read_options(settings));
  if (given.has("time-unit") && !samples.dates) {
    throw OptionError("time-unit", "applies only where the times are dates");
  }
  const std::vector<double> at =
      settings.has("eval") ? times_to_evaluate(settings.text("eval"), samples, columns) : std::vector<double>();
  const bool is_bare = !given.has("tune") && !sets_the_process(given),
             enough = std::ssize(samples.times) >= detail::fewest_to_tune;
  const std::optional<Tuning> tuning = settings.flag("tune") || (is_bare && enough)
                                           ? std::optional(tune_settings(samples, given, settings, options))
                                           : std::nullopt;
  const double preparing = stopwatch.lap();

  Learned learned = learn(samples, options);
  learned.seconds.setup += preparing;
  if (is_bare && !enough)
    learned.warnings.emplace_back("there are too few samples to tune, so this is one sweep with the default kernel");
  settings.set("samples", invocation.arguments[0]);
  if (!at.empty()) settings.set("eval", at);
  invocation.deliver(report(learned, samples, at, settings, tuning));
  return 0;
}

}  // namespace

Command learn_command() {
  return {"learn",
          {"SAMPLES"},
          "Which periodic function do my scattered samples come from?",
          "kacz learn samples.csv --period 24 --tune --out results/day",
          [](const std::vector<std::string>&) { return learn_options(); },
          learn_file};
}

}  // namespace kacz::cli
