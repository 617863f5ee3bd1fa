#include <bit>
#include <numbers>
#include <utility>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>
#include <kacz/models/families.hpp>
#include <kacz/models/stationary.hpp>

namespace kacz {
namespace {

using Function = PeriodicFunction<double>;

// A measure, with what is known of it.
struct Setting {
  Measure measure;
  std::vector<double> support{};
  std::optional<double> poisson{};
  std::vector<std::string> theorems{};
};

// Σ c_n exp(2πint), in pieces, so that the work space stays small.
template <Scalar S>
Vector<Complex> one_sided_sum(const Vector<S>& c, std::span<const double> t) {
  const Index half = std::min<Index>(std::bit_ceil(static_cast<std::size_t>(c.size())), 1 << 15);
  Vector<Complex> values = Vector<Complex>::Zero(std::ssize(t));
  for (Index first = 0, odd = 1; first < c.size(); first += 2 * half, odd += 2) {
    Vector<Complex> piece = Vector<Complex>::Zero(2 * half + 1);
    piece.head(std::min(2 * half, c.size() - first)) = c.segment(first, std::min(2 * half, c.size() - first));
    if (piece.isZero(0)) continue;
    const Vector<Complex> centred = PeriodicFunction<Complex>::from_coefficients(piece)(t);
    for (Index i = 0; i < values.size(); ++i) {
      const double turns = fold(fold(fold(t[i]) * static_cast<double>(half)) * static_cast<double>(odd));
      values[i] += std::polar(1.0, 2 * std::numbers::pi * turns) * centred[i];
    }
  }
  return values;
}

class Monomials final : public Family {
 public:
  Monomials(const Measure& measure, Index size) : measure_(measure), moments_(measure.moments(size)) {}

  Index size() const override { return moments_.size(); }
  Complex gram(Index n, Index k) const override { return n >= k ? moments_[n - k] : std::conj(moments_[k - n]); }
  Vector<Complex> analyze(const Function& x) const override { return measure_.transform(x, size()); }
  Vector<Complex> evaluate(const Vector<Complex>& c, std::span<const double> t) const override {
    return one_sided_sum(c, t);
  }

 private:
  Measure measure_;
  Vector<Complex> moments_;
};

// A step along a unit vector changes ‖x − x_n‖² by |c|² − 2 Re(c̄ r), where r = c/ω − noise is its true residual.
template <Scalar S>
Problem<S> toeplitz_problem(const Request& request, Vector<S> moments, Vector<S> b, double norm) {
  const auto error = [norm, relax = request.settings().real("relax"), noise = request.noise<S>(),
                      noisy = request.settings().real("noise") > 0](const Vector<S>& c, Index step) {
    long double sum = 0;  // in pieces, or the many tiny terms would vanish beside the first ones
    for (Index n = 0; n < step; n += 256) sum += c.segment(n, std::min<Index>(256, step - n)).squaredNorm();
    const auto energy = static_cast<double>(sum);
    double squared = norm * norm - (2 / relax - 1) * energy;
    for (Index n = 0; noisy && n < step; ++n) squared += 2 * std::real(std::conj(c[n]) * noise(n));
    // Each term carries the rounding of its measurement, too.
    const double terms = norm * norm + 2 / relax * energy +
                         norm * (c.head(step).real().cwiseAbs().sum() + c.head(step).imag().cwiseAbs().sum()) / 4;
    const double floor = std::sqrt(8 * std::numeric_limits<double>::epsilon() * terms);
    if (squared < -1e4 * floor * floor) throw InputError("these moments are not those of a positive measure");
    return Error{.norm = std::sqrt(std::max(squared, 0.0)), .floor = floor};
  };
  return {.pair = std::make_shared<ToeplitzPair<S>>(std::move(moments)),
          .measurements = [b = std::move(b)](Index n) { return b[n]; },
          .error = error,
          .values = [](const Vector<S>& c, std::span<const double> t) { return one_sided_sum(c, t); }};
}

// An even signal in an even measure makes a real problem, at half the cost.
bool is_real(const Request& request, const Measure& measure, const Function& x, double norm) {
  const Index count = std::min<Index>(request.steps(), 1024 + x.degree().value_or(1 << 14));
  const bool symmetric = !measure.dimension() && request.settings().has("measure");
  return symmetric && request.settings().real("noise") == 0 &&
         measure.transform(x, count).imag().cwiseAbs().maxCoeff() <= 2e-15 * norm;
}

AnyProblem stationary_problem(Request& request, const Setting& setting) {
  const Measure& measure = setting.measure;
  const Index steps = request.steps();
  const Function x = request.signal();
  const double norm = std::sqrt(std::max(measure.transform(x * x, 1)[0].real(), 0.0));
  const bool real = is_real(request, measure, x, norm);
  require_memory((real ? 90.0 : 160.0) * static_cast<double>(steps), fmt::format("a run of {} steps", steps));

  AnyProblem result;
  if (request.method() == Method::augmented) {
    result = family_problem(request, std::make_shared<Monomials>(measure, steps), x, norm);
  } else if (real) {
    Vector<double> b = measure.transform(x, steps).real();
    result = toeplitz_problem<double>(request, measure.moments(steps).real(), std::move(b), norm);
  } else {
    Vector<Complex> b = measure.transform(x, steps);
    result = toeplitz_problem<Complex>(request, measure.moments(steps), std::move(b), norm);
  }

  const double unresolved =
      x.resolution_error() + measure.integration_error(x) + std::sqrt(measure.integration_error(x * x));
  if (unresolved > 1e-7 * norm) {
    request.warn(fmt::format("the moments determine this signal's integrals only to about {:.1e}", unresolved));
  }
  std::visit(
      [&]<Scalar S>(Problem<S>& problem) {
        problem.signal = x;
        problem.support = setting.support;
        if (setting.poisson && x.degree() != 0 && request.is_plain()) problem.theory = {Rate::Kind::stalled};
        problem.error = [error = std::move(problem.error), unresolved](const Vector<S>& c, Index step) {
          Error measured = error(c, step);
          measured.floor += unresolved;
          return measured;
        };
      },
      result);
  return result;
}

Findings analyze_stationary(Request& request, const Setting& setting) {
  require_memory(64 * std::pow(request.steps(), 2), fmt::format("analysing a section of {} vectors", request.steps()));
  const Monomials family(setting.measure, request.steps());
  SequenceFindings found =
      analyze_sequence(family.size(), [&](Index n, Index k) { return family.gram(n, k); }, setting.measure.dimension());
  if (const auto r = setting.poisson) found.riesz_bounds_theory = {(1 - *r) / (1 + *r), (1 + *r) / (1 - *r)};
  return {std::move(found), setting.theorems};
}

Setting atoms_setting(Request& request) {
  Rows<double> table(5, 2);
  table << -0.4, 1, -0.23, 2, 0.05, 3, 0.11, 1, 0.37, 2;
  if (request.settings().has("atoms")) {
    const MatrixFile file = request.file("atoms");
    table = file.columns() > 2 && file.rows() == 1 ? Rows<double>(file.vector<double>()) : file.dense<double>();
    if (table.cols() > 2) {
      throw OptionError("atoms", fmt::format("expected rows of a position and a weight, but {} has {} columns",
                                             file.name, table.cols()));
    }
    for (double& position : table.col(0)) position = fold(position, request.period());
  }
  const std::vector<double> points(table.col(0).begin(), table.col(0).end());
  const Vector<double> weights = table.cols() == 2 ? Vector<double>(table.col(1)) : Vector<double>::Ones(table.rows());
  try {
    return {Measure::atoms(points, {weights.begin(), weights.end()}), points};
  } catch (const InputError& error) {
    throw OptionError("atoms", error.what());
  }
}

// One point in each of the 512 intervals of the ninth stage.
std::vector<double> cantor_points() {
  std::vector<double> points{0.25};
  for (int stage = 0; stage < 9; ++stage) {
    const std::vector<double> previous = std::exchange(points, {});
    for (const double side : {-1, 1}) {
      std::ranges::transform(previous, std::back_inserter(points), [side](double t) { return (t + side) / 3; });
    }
  }
  return points;
}

Setting requested_setting(Request& request) {
  if (request.settings().is("measure", "poisson")) {
    const double r = request.settings().real("shape");
    return {.measure = Measure::poisson(r),
            .poisson = r,
            .theorems = {
                "The sequence spans only the functions without negative frequencies, not all of L2(mu).",
                fmt::format("On that span it is almost effective with B = r^2 = {:.6g}, and h_n = e_n - r e_(n-1).",
                            r * r)}};
  }
  Setting setting =
      request.settings().is("measure", "atoms") ? atoms_setting(request) : Setting{Measure::cantor(), cantor_points()};
  setting.theorems = {
      "The measure is singular, so the sequence spans L2(mu) and is effective (Kwapien and Mycielski)."};
  return setting;
}

Model model_in(const std::function<Setting(Request&)>& setting, std::vector<Option> options) {
  return {.name = "stationary",
          .summary = "exp(2 pi i n t), n = 0, 1, 2, ..., in L2(mu)",
          .options = std::move(options),
          .methods = {Method::dual, Method::classical, Method::augmented},
          .swappable = true,
          .finite = infinite_sequence(),
          .default_steps = 1024,
          .default_signal = "cos(2*pi*t)",
          .problem = [setting](Request& request) { return stationary_problem(request, setting(request)); },
          .analyze = [setting](Request& request) { return analyze_stationary(request, setting(request)); }};
}

}  // namespace

Model stationary_model() {
  using enum Option::Type;
  return model_in(requested_setting, {{.name = "measure",
                                       .type = choice,
                                       .help = "The measure mu",
                                       .preset = "cantor",
                                       .choices = {"cantor", "poisson", "atoms"}},
                                      {.name = "shape",
                                       .help = "r, for the moments r^|n|",
                                       .preset = 0.6,
                                       .range = {0, 1, false, true},
                                       .applies = when("measure", {"poisson"})},
                                      {.name = "atoms",
                                       .type = file,
                                       .help = "Rows of a position and, optionally, a weight (default: five atoms)",
                                       .applies = when("measure", {"atoms"})}});
}

Model stationary_model(const Measure& measure) {
  return model_in([measure](Request&) { return Setting{measure}; }, {});
}

}  // namespace kacz
