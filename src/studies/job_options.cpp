#include "studies/job_options.hpp"

#include <kacz/core/limits.hpp>
#include <kacz/studies/analyze.hpp>
#include <kacz/studies/run.hpp>

#include "core/resolve.hpp"
#include "io/read_options.hpp"
#include "solvers/ordering.hpp"

namespace kacz {

using enum Option::Type;

namespace detail {

Option steps_option(std::string help) {
  return {.name = "steps", .type = integer, .help = std::move(help), .range = {1, limits::steps}};
}

Option sweeps_option(std::string help) {
  return {.name = "sweeps",
          .type = integer,
          .help = std::move(help),
          .range = {1, limits::steps},
          .applies = unless("steps")};
}

Option order_option() {
  return {.name = "order",
          .type = choice,
          .help = "The order in which the list is visited",
          .preset = "cyclic",
          .choices = order_names()};
}

Option relax_option() {
  return {.name = "relax",
          .help = "The relaxation omega, a factor on every step",
          .preset = 1.0,
          .range = {.lower = 0, .open_lower = true}};
}

Option engine_option() {
  return {.name = "engine",
          .type = choice,
          .help = "The fastest path for the pair's structure, or the plain recurrence",
          .preset = "auto",
          .choices = {"auto", "reference"}};
}

Option let_option() {
  return {.name = "let",
          .type = text,
          .help = "NAME=EXPR: names a number or a sub-expression for the expressions; may be repeated",
          .repeatable = true};
}

std::vector<Option> refinement_options() {
  return {{.name = "schedule",
           .type = text,
           .help = "A further factor on step n = 0, 1, ..., as an expression in n, such as '(n+1)^-0.5'"},
          {.name = "average-from",
           .type = integer,
           .help = "N: answer with the mean of the iterates after the first N",
           .range = {0, limits::steps}},
          {.name = "quantile",
           .help = "q: skip a step whose hyperplane is further away than the q-quantile of all",
           .range = {.lower = 0, .upper = 1, .open_lower = true}}};
}

SolverOptions solver_options(const Request& request) {
  const Settings& settings = request.run_settings();
  SolverOptions options;
  options.step.relax = settings.real("relax");

  options.step.engine = settings.is("engine", "reference") ? Engine::reference : Engine::automatic;
  options.step.threads = static_cast<int>(settings.integer("threads"));
  options.seed = settings.integer("seed");
  if (settings.has("order")) options.order = order_named(settings.text("order"));
  if (settings.has("steps")) options.steps = settings.integer("steps");
  if (settings.has("sweeps")) options.sweeps = settings.integer("sweeps");
  options.schedule = request.schedule();
  if (settings.has("average-from")) options.average_from = settings.integer("average-from");
  if (settings.has("quantile")) options.quantile = settings.real("quantile");
  return options;
}

namespace {

OwnNames names_of(const std::vector<Option>& shared, const std::vector<Option>& further) {
  OwnNames own;
  for (const auto* options : {&shared, &further}) {
    std::ranges::transform(*options, std::back_inserter(own.names), &Option::name);
  }
  return own;
}

}  // namespace

OwnNames own_run_names(const Model& model) { return names_of(model.options, model.run_options); }
OwnNames own_analysis_names(const Model& model) { return names_of(model.options, model.analysis_options); }

}  // namespace detail

namespace {

using detail::append;

// What comes before the model's own options, which may depend on it.
std::vector<Option> leading_options(const Model& model) {
  std::vector<Option> options;
  if (model.swappable) options.push_back({.name = "swap", .type = flag, .help = "Exchange phi and psi"});
  if (model.space != Model::Space::vectors) {
    options.push_back({.name = "period",
                       .help = "The period T; expressions are read on [-T/2, T/2)",
                       .preset = model.default_period,
                       .range = {1e-100, 1e100}});
    options.push_back(detail::let_option());
  }
  return options;
}

std::vector<Option> signal_options(const Model& model) {
  if (model.space == Model::Space::vectors) {
    return {{.name = "signal-file", .type = file, .help = "The signal, as one row or column"},
            {.name = "signal",
             .type = choice,
             .help = "A seeded random unit vector",
             .preset = "random",
             .choices = {"random"},
             .applies = unless("signal-file")}};
  }
  return {{.name = "signal-file", .type = file, .help = "The signal, as N samples at t = j T / N"},
          expression_option("signal", "The signal, as an expression in t, or 'random'", model.default_signal,
                            unless("signal-file")),
          {.name = "smoothness",
           .help = "A random signal's coefficients fall like (1 + |k|)^-smoothness",
           .preset = 2.0,
           .range = {0, 100},
           .applies = when("signal", {"random"})},
          {.name = "degree",
           .type = integer,
           .help = "A random signal's highest mode",
           .preset = 512,
           .range = {0, limits::modes},
           .applies = when("signal", {"random"})},
          {.name = "eval", .type = list, .help = "Points t at which to give the reconstruction"}};
}

std::vector<Option> step_analysis_options(const Model& model) {
  std::vector<std::string> methods;
  for (const Method method : model.methods) {
    if (method != Method::augmented) methods.emplace_back(name(method));
  }
  std::vector<Option> options{
      detail::relax_option(),
      {.name = "extras",
       .type = choice,
       .help = "Whether to find the margins of vectors and the operator norms and spectral radius of functions; "
               "auto leaves out the margins beyond dimension 256, and the best relaxation of functions",
       .preset = "auto",
       .choices = {"auto", "all", "none"}}};
  if (!methods.empty())
    options.push_back(
        {.name = "method", .type = choice, .help = "What to update along", .preset = methods[0], .choices = methods});
  if (model.space != Model::Space::vectors) {
    options.push_back({.name = "sobolev",
                       .help = "s: also find the worst L2 error over the signals with sum (1 + |k|)^2s |x_k|^2 <= 1",
                       .range = {.lower = 0, .upper = 20, .open_lower = true}});
  }
  return options;
}

void append_trailing_options(std::vector<Option>& options, const detail::OwnNames& own) {
  std::vector<std::string> files;
  for (const Option& option : options) {
    if (option.type == file) files.push_back(option.name);
  }
  for (Option option : files.empty() ? std::vector<Option>() : detail::table_options(files)) {
    option.name = own.outside(option.name);
    options.push_back(std::move(option));
  }
  append(options, own.renamed(detail::common_options()));
}

}  // namespace

std::vector<Option> run_options(const Model& model) {
  std::vector<std::string> methods;
  for (const Method method : model.methods) methods.emplace_back(name(method));
  std::vector<Option> options{
      {.name = "method", .type = choice, .help = "What to update along", .preset = methods.at(0), .choices = methods},
      detail::steps_option("The number of steps (default: one sweep of a finite list, else " +
                           std::to_string(model.default_steps) + ")")};
  if (methods.size() > 1) options.push_back({.name = "compare", .type = flag, .help = "Run the other methods too"});
  append(options, leading_options(model));
  const detail::OwnNames own = detail::own_run_names(model);
  options = own.renamed(options);
  append(options, model.options);
  append(options, model.run_options);

  std::vector<Option> passes =
      own.renamed({detail::sweeps_option("The number of passes over a finite list"), detail::order_option()});
  if (model.finite.holds) {
    passes[0].applies = {"without --steps, and " + model.finite.description,
                         [finite = model.finite.holds, steps = own.outside("steps")](const Settings& settings) {
                           return !settings.has(steps) && finite(settings);
                         }};
    passes[1].applies = model.finite;
  }
  append(options, passes);

  std::vector<Option> rest{detail::relax_option()};
  if (model.space == Model::Space::vectors) rest.push_back(detail::let_option());
  append(rest, detail::refinement_options());
  append(rest, {{.name = "noise",
                 .help = "The standard deviation of Gaussian noise on each measurement, which is complex if they are",
                 .preset = 0.0,
                 .range = {0, 1e100}},
                {.name = "outliers", .help = "The chance that a measurement is wild", .range = {0, 1}},
                {.name = "outlier-size",
                 .help = "How far a wild measurement is off, with a random sign or phase",
                 .preset = 10.0,
                 .range = {0, 1e100},
                 .applies = {"with --outliers", [](const Settings& settings) { return settings.has("outliers"); }}}});
  append(rest, signal_options(model));
  append(rest, {{.name = "at",
                 .type = list,
                 .help = "The steps at which to measure the error (default: ten a decade)",
                 .range = {0, limits::steps}},
                {.name = "target",
                 .help = "Also count the steps to this relative error in L2, to within 2%",
                 .range = {0, 1, true, true}},
                detail::engine_option()});
  append(options, own.renamed(rest));
  append_trailing_options(options, own);
  return options;
}

std::vector<Option> analyze_options(const Model& model) {
  std::vector<Option> options = leading_options(model);
  if (model.finite.holds) {
    options.push_back(detail::steps_option("The length of the section"));
    options.back().preset = 256;
  }
  if (model.analyzes_steps) append(options, step_analysis_options(model));
  const detail::OwnNames own = detail::own_analysis_names(model);
  options = own.renamed(options);
  append(options, model.options);
  append(options, model.analysis_options);
  append_trailing_options(options, own);
  return options;
}

}  // namespace kacz
