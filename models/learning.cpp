#include <algorithm>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>
#include <kacz/frames/kernel_pair.hpp>
#include <kacz/models/learning.hpp>
#include <kacz/models/system_model.hpp>

namespace kacz {
namespace {

using Function = PeriodicFunction<double>;

bool is_finite_list(const Settings& settings) {
  return settings.has("points-file") || settings.is("points", "grid") || settings.is("points", "sorted");
}

// Each point is where the error is largest, which only whoever knows the signal can tell. So the process is run here
// to find them, and the solver then gets them as any other list. The kernel is real, so each part of a complex signal
// has an iterate of its own.
Points greedy_points(Request& request, const Kernel& kernel) {
  const PeriodicFunction<Complex> x = request.signal_in(Model::Space::c);
  const double relax = request.settings().real("relax"), threshold = request.settings().real("threshold");
  if (request.settings().has("quantile"))
    throw OptionError("quantile",
                      "greedy points are where the error is largest, and those are the steps that it skips");
  const Schedule schedule = request.schedule();
  const Measurements<Complex> noise =
      x.is_real() ? Measurements<Complex>(request.noise<double>()) : request.noise<Complex>();
  constexpr double bytes_a_point = 200;  // the point, and its share of the iterate whose supremum is searched
  require_memory(bytes_a_point * static_cast<double>(request.steps()),
                 fmt::format("a list of {} points", request.steps()));
  std::vector<double> points;
  std::vector<Complex> steps;
  std::array<Vector<double>, 2> parts;
  std::array<Function, 2> learned{Function::constant(0), Function::constant(0)};
  for (Index n = 0; n < request.steps(); ++n) {
    points.push_back(x.is_real()
                         ? distance(x.real(), learned[0]).where
                         : distance(x, learned[0].to_complex() + Complex(0, 1) * learned[1].to_complex()).where);
    const KernelPair pair(kernel, Points(points));
    // The last iterate carries over, unless the longer list has changed what its coordinates mean.
    const bool carries_over = parts[0].size() == (pair.modes().size() > 0 ? pair.dimension() : n);
    for (Vector<double>& part : parts) {
      if (!carries_over) part.resize(0);
      part.conservativeResizeLike(Vector<double>::Zero(pair.dimension()));
    }
    const auto add = [&](Index k) {
      pair.add(k, steps[k].real(), parts[0]);
      if (!x.is_real()) pair.add(k, steps[k].imag(), parts[1]);
    };
    for (Index k = 0; !carries_over && k < n; ++k) add(k);
    const Complex residual =
        x(points[n]) + noise(n) - Complex(pair.measure(n, parts[0]), x.is_real() ? 0 : pair.measure(n, parts[1]));
    steps.push_back(std::abs(residual) <= threshold
                        ? 0
                        : relax * schedule(n) * (std::abs(residual) - threshold) / std::abs(residual) * residual);
    add(n);
    for (std::size_t j = 0; j < (x.is_real() ? 1 : 2); ++j) learned[j] = pair.function(parts[j]);
  }
  return Points(points);
}

Points requested_points(Request& request, const Kernel& kernel) {
  const Settings& settings = request.settings();
  if (settings.has("points-file")) {
    const Vector<double> t = request.file("points-file").vector<double>().unaryExpr([&](double point) {
      return fold(point, request.period());
    });
    return Points({t.begin(), t.end()});
  }
  if (is_finite_list(settings)) {
    const Index count = settings.integer("samples");
    require_memory(5 * sizeof(double) * static_cast<double>(count), fmt::format("a list of {} points", count));
    const Points random = Points::random(request.seed(), count);
    const bool grid = settings.is("points", "grid");
    std::vector<double> t(count);
    for (Index n = 0; n < count; ++n) t[n] = grid ? static_cast<double>(n) / static_cast<double>(count) : random[n];
    std::ranges::sort(t);
    return Points(t);
  }
  if (settings.is("points", "golden")) return Points::golden(request.steps());
  if (settings.is("points", "rotation")) return Points::rotation(settings.real("angle"), request.steps());
  if (settings.is("points", "van-der-corput")) return Points::van_der_corput(request.steps());
  return settings.is("points", "random") ? Points::random(request.seed(), request.steps())
                                         : greedy_points(request, kernel);
}

// The L² norm of what the kernel can never learn, as far as it shows below degree 4096 or beyond the kernel's own.
double unlearned_part(const Kernel& kernel, const KernelAnalysis& spectrum, const Function& x) {
  const Index degree =
      spectrum.unlearned_from ? *spectrum.unlearned_from - 1 : std::min<Index>(x.degree().value_or(4096), 4096);
  const std::vector<Index> modes = kernel.unlearned_modes(degree);
  double squared = spectrum.unlearned_from ? std::pow(x.truncation_error(degree), 2) : 0;
  const Vector<Complex> c = x.coefficients(modes.empty() ? 0 : modes.back());
  for (const Index k : modes) squared += (k == 0 ? 1 : 2) * std::norm(c[c.size() / 2 + k]);
  return std::sqrt(squared);
}

// Whether the recursion for the mean square describes the run.
bool has_exact_curve(const Settings& settings) {
  return settings.is("points", "random") && settings.real("threshold") == 0 && !settings.has("quantile");
}

// The s for which the signal's coefficients fall like |k|^−s around the modes that a run reaches, where it has one.
std::optional<double> decay_power(const Settings& settings, const PeriodicFunction<Complex>& x, double reached) {
  constexpr Index low_degree = 64;
  if (x.degree() &&
      (static_cast<double>(*x.degree()) <= reached || (*x.degree() <= low_degree && !settings.is("signal", "random"))))
    return std::numeric_limits<double>::infinity();
  if (settings.is("signal", "random")) return settings.real("smoothness");
  // The size of an octave of modes falls like its place to the power 1/2 − s.
  const Index top = x.degree() ? 0 : 4096;
  const Vector<Complex> c = x.coefficients(top);
  const auto octave = [&](Index from) {
    return std::log2(std::hypot(c.segment(top + from, from).norm(), c.segment(top - 2 * from + 1, from).norm()));
  };
  if (top == 0 || octave(top / 2) < std::log2(1e-13 * c.norm())) return std::nullopt;
  const double power = 0.5 + octave(top / 4) - octave(top / 2), before = 0.5 + octave(top / 8) - octave(top / 4);
  if (!(std::abs(power - before) < 0.003)) return std::nullopt;
  if (power > 1 && !x.jumps().empty()) return 1;  // in the long run, however faint the jump is
  return std::round(100 * power) / 100;
}

// Berthier, Bach and Gaillard's exponent, for a spline at random points.
std::optional<Rate> spline_rate(const Settings& settings, const PeriodicFunction<Complex>& x) {
  const double order = settings.real("shape");
  const std::optional<double> s = decay_power(settings, x, std::pow(settings.integer("steps"), 0.5 / order));
  if (!s || *s <= 0.5) return std::nullopt;
  return Rate{Rate::Kind::algebraic, std::min((*s - 0.5) / (2 * order), 1 - 0.25 / order)};
}

Prediction learning_prediction(Request& request, const Kernel& kernel, const Schedule& schedule,
                               const PeriodicFunction<Complex>& x) {
  const Settings& settings = request.settings();
  const double relax = settings.real("relax"), noise = request.noise_size();
  const bool exact_curve = has_exact_curve(settings);
  LearningProcess process{relax, noise, schedule};
  if (settings.has("average-from")) process.average_from = settings.integer("average-from");
  Prediction prediction;
  if (exact_curve)
    prediction.l2 = [=](std::span<const Index> steps) { return predicted_l2(kernel, x, steps, process); };
  if (request.settings().has("kernel-expression") && !kernel.degree()) {
    request.warn(
        "the kernel is rough or has very high modes, so its shifts are summed one by one at a cost of n^2, and errors "
        "are measured to "
        "about four digits");
  }
  const KernelAnalysis spectrum = analyze_kernel(kernel, relax);
  const double lost = std::hypot(unlearned_part(kernel, spectrum, x.real()),
                                 x.is_real() ? 0 : unlearned_part(kernel, spectrum, x.imag()));
  const double rounding = x.degree() ? 1e-13 : 1e-11;  // that of a quadrature grows with the mode, and adds up
  const double norm = PeriodicL2<Complex>().norm(x);
  const bool is_lost = lost > rounding * norm + x.resolution_error();
  if (is_lost) {
    request.warn(
        fmt::format("the kernel has no weight on some of the signal's modes, which are never learned: the L2 error "
                    "stays above {:.2e}",
                    lost));
    prediction.rate_l2 = {Rate::Kind::stalled};
  } else if (exact_curve && noise == 0 && relax < 2 && !request.is_refined() && settings.is("kernel", "spline")) {
    prediction.rate_l2 = spline_rate(settings, x);
    if (prediction.rate_l2 && !x.degree())
      request.warn(
          "the rate by theory takes the signal's smoothness from its modes 512 to 4096, and holds only if the later "
          "ones fall alike");
    const double smooth = 1 - 0.25 / settings.real("shape");
    if (prediction.rate_l2 && x.degree() && prediction.rate_l2->value < smooth)
      request.warn(
          fmt::format("the rate by theory is that of the signal's smoothness, and lasts until the run has learned its "
                      "last mode, {}; after that the exponent is {:g}",
                      *x.degree(), smooth));
  }
  if (spectrum.mean_square_gain > 1 - 1e-9) {
    // At the gain 1 nothing is forgotten, so noise and unlearned modes pile up, though a mean of iterates may settle.
    const bool piles_up = spectrum.mean_square_gain >= 1 && (noise > 0 || is_lost) && !process.average_from;
    const bool grows = spectrum.mean_square_gain > 1 + 1e-9 && (noise > 0 || norm > 0);
    prediction.rate_l2.reset();
    if (exact_curve && (grows || piles_up)) prediction.rate_l2 = {Rate::Kind::diverging};
  }
  // At other points, only a positive definite kernel keeps the steps from magnifying.
  if (!exact_curve && !spectrum.positive_definite) prediction.rate_l2.reset();
  // The gain is that of a constant relaxation.
  if (schedule) prediction.rate_l2.reset();
  return prediction;
}

ModelSystem build_learning(Request& request) {
  const Kernel kernel = requested_kernel(request);
  const Points points = requested_points(request, kernel);
  const Settings& settings = request.settings();
  Schedule schedule = request.schedule();
  if (settings.is("schedule", "optimal") && has_exact_curve(settings)) {
    schedule = optimal_schedule(kernel, request.signal_in(Model::Space::c), request.steps(), request.noise_size(),
                                settings.real("relax"));
  }
  return {.system = System<PeriodicC<double>>(evaluations(points), shifts(kernel, points)),
          .prediction =
              [&request, kernel, schedule](const PeriodicFunction<Complex>& x) {
                return learning_prediction(request, kernel, schedule, x);
              },
          .threshold = settings.real("threshold"),
          .optimal_schedule = settings.is("schedule", "optimal") ? schedule : Schedule()};
}

Findings analyze_learning(Request& request, const std::function<Findings(Request&)>& of_system) {
  const KernelAnalysis found = analyze_kernel(requested_kernel(request), request.settings().real("relax"));
  std::vector<std::string> theorems{
      "A mode on which the kernel has no weight is never learned, at any points.",
      "At random points the mean square error stays bounded when the gain is below 1, and grows when it is above."};
  if (found.positive_definite && !found.examined_to) {
    theorems.emplace_back(
        "The kernel is positive definite, so the process is the classical algorithm in the kernel's own Hilbert "
        "space.");
  }
  const Settings& settings = request.settings();
  if (settings.is("extras", "none") && !settings.has("sobolev")) return {found, theorems};
  if (settings.is("points", "greedy") || settings.real("threshold") > 0) {
    request.warn("with greedy points or a threshold the process is not linear, so it has no operator norms");
    return {found, theorems};
  }
  return {found, theorems, of_system(request).norms};
}

std::vector<Option> point_options() {
  using enum Option::Type;
  return {
      {.name = "points-file", .type = file, .help = "A finite list of points, as one row or column"},
      {.name = "points",
       .type = choice,
       .help = "The points t_n; grid and sorted (random, then sorted) are finite lists",
       .preset = "golden",
       .choices = {"golden", "rotation", "van-der-corput", "grid", "random", "greedy", "sorted"},
       .applies = unless("points-file")},
      {.name = "angle",
       .help = "t_n = n * angle, as a fraction of the period",
       .preset = std::sqrt(2.0) - 1,
       .applies = when("points", {"rotation"})},
      {.name = "samples",
       .type = integer,
       .help = "The number of points (default: --steps, else 256)",
       .range = {1, limits::dimension},
       .applies = when("points", {"grid", "sorted"}),
       .computed = [](const Settings& settings) { return settings.has("steps") ? settings.integer("steps") : 256; }},
      threshold_option()};
}

}  // namespace

std::vector<Option> kernel_options() {
  using enum Option::Type;
  const auto usual_shape = [](const Settings& settings) { return Kernel::kind(settings.text("kernel")).usual_shape; };
  std::vector<std::string> names;
  std::string shapes;
  for (const Kernel::Kind& kind : Kernel::kinds()) {
    shapes += fmt::format("{} {} {} ({})", names.empty() ? ":" : ",", kind.name, kind.parameter, kind.usual_shape);
    names.push_back(kind.name);
  }
  return {{.name = "kernel-expression", .type = text, .help = "Your own kernel h(t), with h(0) = 1"},
          {.name = "kernel",
           .type = choice,
           .help = "The kernel h",
           .preset = "von-mises",
           .choices = names,
           .applies = unless("kernel-expression")},
          {.name = "shape",
           .help = "Its parameter, for period 1 (defaults)" + shapes,
           .applies = unless("kernel-expression"),
           .computed = usual_shape}};
}

Option threshold_option() {
  return {.name = "threshold",
          .help = "Residuals shrink by this much, and smaller ones are ignored",
          .preset = 0.0,
          .range = {0}};
}

Kernel requested_kernel(const Request& request) {
  const Settings& settings = request.settings();
  if (!settings.has("kernel-expression")) return Kernel::named(settings.text("kernel"), settings.real("shape"));
  const Function h = request.function("kernel-expression");
  try {
    if (!h.jumps().empty()) {
      throw InputError(fmt::format("a kernel must be continuous, and this one jumps at t = {:.6g}",
                                   h.jumps().front() * request.period()));
    }
    return Kernel(h);
  } catch (const InputError& error) {
    throw OptionError("kernel-expression", error.what());
  }
}

Model learning_model() {
  std::vector<Option> options = kernel_options();
  std::ranges::move(point_options(), std::back_inserter(options));
  Model model = system_model(
      "learning", "Learning a function in C from its values, with shifts of a kernel (Kwapien and Mycielski)",
      Model::Space::c, std::move(options), build_learning);
  model.methods = {Method::dual};
  model.swappable = false;
  model.finite = {"to a finite list of points: --points grid or sorted, or --points-file", is_finite_list};
  model.analyze = [of_system = model.analyze](Request& request) { return analyze_learning(request, of_system); };
  return model;
}

}  // namespace kacz
