#include <algorithm>
#include <mutex>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/numbers.hpp"
#include "expression/indexed.hpp"
#include "spaces/written.hpp"
#include "systems/hats.hpp"
#include "systems/vectors.hpp"

// A formula in t and n as a sequence, and the structure that its tree shows.
namespace kacz::detail {
namespace {

// Splits each frequency into a whole number and a shift. One that is whole up to its rounding is meant to be.
bool set_frequencies(const Vector<Complex>& rates, Waves& waves) {
  const Index count = waves.size;
  Eigen::ArrayXd shifts(count);
  waves.listed.resize(count);
  bool two_sided = true, one_sided = true;
  for (Index n = 0; n < count; ++n) {
    const double rate = rates[n].real() / (2 * pi), whole = std::nearbyint(rate);
    if (!(std::abs(rate) < 1e15)) return false;
    shifts[n] = std::abs(rate - whole) <= 4 * epsilon * std::abs(rate) ? 0 : rate - whole;
    waves.listed[n] = static_cast<Index>(whole);
    two_sided = two_sided && waves.listed[n] == frequency(n);
    one_sided = one_sided && waves.listed[n] == n;
  }
  waves.order = two_sided ? Waves::Order::two_sided : (one_sided ? Waves::Order::one_sided : Waves::Order::listed);
  if (waves.order != Waves::Order::listed) waves.listed = {};
  if (!shifts.isZero(0)) waves.shifts = std::move(shifts);
  return true;
}

// A built-in kernel has closed forms and fast paths that the same function as an expression lacks.
std::optional<Kernel> built_in_twin(const PeriodicFunction<double>& h) {
  const Vector<Complex> c = h.coefficients(1);
  const auto degree = static_cast<double>(h.degree().value_or(0));
  const double narrow = std::min(c[1].real() / 2, 0.5);  // where h is neither 1 nor 0
  const std::vector<std::pair<std::string, double>> candidates{
      {"dirichlet", degree},
      {"fejer", degree},
      {"poisson", c[2].real() / c[1].real()},
      {"von-mises", -std::log(h(narrow)) / (2 * std::pow(std::sin(pi * narrow), 2))},
      {"hat", std::min(c[1].real(), 0.5)},
      {"spline", 1},
      {"spline", 2}};
  const Quadrature rule = h.quadrature(64);
  const Vector<double> values = h(rule.nodes);
  const double tolerance = epsilon * (64 + 8 / std::abs(c[1]));  // a narrow kernel magnifies the rounding of t
  for (const auto& [name, shape] : candidates) {
    try {
      Kernel kernel = Kernel::named(name, shape);
      Index i = 0;
      while (i < values.size() && std::abs(kernel(rule.nodes[i]) - values[i]) <= std::min(tolerance, 1e-10)) ++i;
      if (i == values.size()) return kernel;
    } catch (const OptionError&) {  // NOLINT(bugprone-empty-catch): no kernel of that kind has this shape
    }
  }
  return std::nullopt;
}

// Whether d(n) + t_n is the same for every n, up to whole periods and the rounding of both.
bool cancels(const Expression& displacement, const Points& points) {
  constexpr Index piece = 1 << 14;
  const double start = displacement(0).real();
  for (Index first = 0; first < points.size(); first += piece) {
    const Vector<Complex> d = displacement.tabulate(first, std::min(piece, points.size() - first));
    for (Index i = 0; i < d.size(); ++i) {
      const double miss = fold(fold(d[i].real() - start) + points[first + i] - points[0]);
      if (!(std::abs(miss) <= 4 * epsilon * (1 + std::abs(start) + std::abs(d[i].real())))) return false;
    }
  }
  return true;
}

// ψ_0(t_0 + ·), one or no period on from where its first sum vanishes. Displacements that are whole up to rounding are.
Expression centred(const ShiftForm& form, double centre, double turns) {
  std::vector<double> moved;
  const double whole = std::nearbyint(form.displacements[0](0).real() + centre);
  for (const Expression& d : form.displacements) {
    const double start = d(0).real(), sum = start + centre - whole, near = std::nearbyint(sum);
    moved.push_back(
        std::remainder((std::abs(sum - near) <= 4 * epsilon * (1 + std::abs(start)) ? near : sum) + turns, 2.0));
  }
  return form.profile(moved);
}

class WrittenVectors final : public Vectors {
 public:
  explicit WrittenVectors(IndexedFunctions formula) : Vectors({}, formula.is_real()), formula_(std::move(formula)) {}

  ComplexFunction at(Index n) const override {
    return written_function(member(n), Growth::square_integrable, formula_.period());
  }

  Probe probe(Index n) const override {
    return written_probe(member(n), Growth::square_integrable, formula_.period(), Precision::fast);
  }

  // Whatever is amiss is left to the plain path, which names the n at fault.
  std::optional<Waves> waves(Index count) const override {
    const std::optional<WaveForm>& form = formula_.waves();
    if (!form || real) return std::nullopt;
    require_memory(3 * sizeof(Complex) * static_cast<double>(count), "a list of frequencies");
    Waves found{count};
    if (!set_frequencies(form->rate.tabulate(0, count), found)) return std::nullopt;
    const Complex factor = form->weight.uses() == 0 ? form->weight(0) : 1;
    if (form->amplitude.uses() != 0 || factor * form->amplitude(0) != 1.0) {
      found.amplitudes = factor * form->amplitude.tabulate(0, count);
      const Eigen::ArrayXd squares = found.amplitudes.cwiseAbs2();
      if (!(squares > 1e-200 && squares < 1e200).all()) return std::nullopt;
    }
    if (form->weight.uses() == 0) return found;
    found.weight = weight(form->weight);
    return found.weight ? std::optional(std::move(found)) : std::nullopt;
  }

  std::optional<Shifts> shifts(const Points& points) const override {
    const std::optional<ShiftForm> form = real ? formula_.shifts() : std::nullopt;
    if (!form || form->displacements.empty() ||
        !std::ranges::all_of(form->displacements, [&](const Expression& d) { return cancels(d, points); }))
      return std::nullopt;
    try {
      const PeriodicFunction<double> h = written_function(centred(*form, points[0], 0), Growth::bounded, 1).real();
      const PeriodicFunction<double> next =
          resolved(written_probe(centred(*form, points[0], 1), Growth::bounded, 1)).real();
      const double height = h(0);
      if (!(std::abs(height) > 1e-100) || !h.jumps().empty() || distance(h, next).sup > 1e-10 * std::abs(height))
        return std::nullopt;
      const PeriodicFunction<double> unit = height == 1 ? h : 1 / height * h;
      if (const std::optional<Kernel> twin = built_in_twin(unit)) return Shifts{*twin, height};
      // The sums of a rough kernel's shifts are measured to a few digits only, and the plain path keeps them all.
      return unit.degree() ? std::optional(Shifts{Kernel(unit), height}) : std::nullopt;
    } catch (const InputError&) {
      return std::nullopt;
    }
  }

  bool are_hats(const Points& points) const override { return detail::are_hats(formula_, points); }

 private:
  Expression member(Index n) const {
    Expression expression = formula_[n];
    if (real && !expression.is_real())
      throw InputError("the function is complex, and the first ones were real; add 0*i to say so");
    return expression;
  }

  std::optional<ComplexFunction> weight(const Expression& expression) const {
    std::call_once(weighed_, [&] {
      try {
        const ComplexFunction w = written_function(expression, Growth::square_integrable, formula_.period());
        if (UnitSpace().norm(w) > 0) weight_ = w;
      } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): see `waves`
      }
    });
    return weight_;
  }

  IndexedFunctions formula_;
  mutable std::once_flag weighed_;
  mutable std::optional<ComplexFunction> weight_;
};

}  // namespace

VectorsPointer written_vectors(const std::string& expression, const Definitions& definitions, double period) {
  return std::make_shared<WrittenVectors>(IndexedFunctions(Source(expression, definitions, period)));
}

}  // namespace kacz::detail
