#include <algorithm>

#include "core/numbers.hpp"
#include "frames/pair_types.hpp"
#include "models/realization.hpp"
#include "spaces/taper.hpp"
#include "systems/sampler.hpp"

namespace kacz::detail {
namespace {

using SeriesList = std::vector<SampledSeries>;

// An iterate holds its Fourier coefficients, and then those of the vectors. In a real run, each Fourier coefficient
// is two entries.
template <Scalar S>
class SeriesPair final : public Pair<S>, public LinearSteps {
 public:
  // Without ψ, the pair is the classical one.
  SeriesPair(SeriesList phi, SeriesList psi)
      : phi_(std::move(phi)), psi_(std::move(psi)), squares_(size()), scales_(size(), 1) {
    for (Index n = 0; n < size(); ++n) {
      degree_ = std::max({degree_, phi_[n].degree(), direction(n).degree()});
      squares_[n] = direction(n).coefficients.squaredNorm();
      if (psi_.empty()) scales_[n] = 1 / squares_[n];
    }
  }

  Index size() const override { return std::ssize(phi_); }
  Index dimension() const override { return entries(2 * degree_ + 1) + size(); }
  Index degree() const { return degree_; }

  S measure(Index n, const Vector<S>& x) const override {
    const auto phi = as_entries(phi_[n].coefficients);
    return phi.dot(x.segment(start(phi_[n]), phi.size()));
  }

  void add(Index n, S c, Vector<S>& x) const override {
    const auto psi = as_entries(direction(n).coefficients);
    x.segment(start(direction(n)), psi.size()) += (c * scales_[n]) * psi;
    x[dimension() - size() + n] += c * scales_[n];
  }

  Complex diagonal(Index n) const { return scales_[n] * direction(n).inner(phi_[n]); }

  double largest_psi_norm() const { return std::sqrt(std::ranges::max(squares_)); }

  Eigen::Map<const Vector<Complex>> modes(const Vector<S>& x) const {
    return {reinterpret_cast<const Complex*>(x.data()), 2 * degree_ + 1};
  }

  static Eigen::Map<const Vector<S>> as_entries(const Vector<Complex>& c) {
    return {reinterpret_cast<const S*>(c.data()), entries(c.size())};
  }

  // Of a member's noise, the modes that were cut off show only a part.
  double doubt(const Vector<S>& x, double norm) const {
    const auto error = [](const SampledSeries& series) { return std::max(series.dropped, series.noise / 4); };
    IterateDoubt total(norm);
    for (Index n = 0; n < size(); ++n) {
      total.add(std::abs(x[dimension() - size() + n]), squares_[n], error(direction(n)), error(phi_[n]) * scales_[n]);
    }
    return total.value();
  }

 private:
  static Index entries(Index modes) { return is_complex<S> ? modes : 2 * modes; }
  Index start(const SampledSeries& series) const { return entries(degree_ + series.lowest()); }
  const SampledSeries& direction(Index n) const { return psi_.empty() ? phi_[n] : psi_[n]; }

  SeriesList phi_;
  SeriesList psi_;
  std::vector<double> squares_;  // of the directions
  std::vector<double> scales_;
  Index degree_ = 0;
};

template <Scalar S>
Realization<S> run_on_series(const Task& task, const ComplexFunction& signal, SeriesList phi, SeriesList psi) {
  const bool classical = psi.empty();
  const auto pair = std::make_shared<const SeriesPair<S>>(std::move(phi), std::move(psi));
  if (!classical) warn_of_diagonal(task, [&](Index n) { return pair->diagonal(n); });
  const Vector<Complex> x = signal.coefficients(pair->degree());
  const auto doubt = [pair, norm = task.norm](const Vector<S>& state) { return pair->doubt(state, norm); };
  const auto function = [pair](const Vector<S>& state, Index) {
    return PeriodicFunction<S>::from_coefficients(pair->modes(state)).to_complex();
  };
  const auto error = [=, tail = signal.truncation_error(pair->degree()), unresolved = signal.resolution_error()](
                         const Vector<S>& state, Index) {
    const double norm = std::hypot((x - pair->modes(state)).norm(), tail);
    return Error{.norm = std::isfinite(norm) ? norm : infinity, .floor = doubt(state) + unresolved};
  };
  Realization<S> run{
      .problem = {
          .pair = mismatched<S>(task, pair),
          .measurements = [pair, signal = Vector<S>(pair->as_entries(x))](Index n) { return pair->measure(n, signal); },
          .error = error,
          .values = [function](const Vector<S>& state,
                               std::span<const double> t) { return in_field<S>(function(state, 0)(t)); }},
      .function = function,
      .doubt = [doubt](const Vector<S>& state) { return IterateDoubt::peak_factor * doubt(state); }};
  if (!classical && !task.context.ambient.uniform)
    run.problem.quantities["largest_psi_norm"] = pair->largest_psi_norm();
  return run;
}

// The run has been on the images under a taper. Where those do not give the iterate, the vectors are sampled again.
template <Scalar S>
void undo_taper(const Task& task, const SystemData& system, Realization<S>& run) {
  const Role& role = system.classical ? system.functionals.densities : system.psi;
  const Index count = task.count;
  const auto vectors = [context = task.context, role, count, kept = std::make_shared<FamilyPointer>()] {
    return *kept ? *kept : *kept = sampled_family(context, role, count);
  };

  run.problem.values = [=, image = run.function](const Vector<S>& state, std::span<const double> t) {
    const bool blind = std::ranges::any_of(t, [](double u) { return std::abs(fold(u)) > 0.5 - taper_blind_spot; });
    return in_field<S>(blind ? vectors()->evaluate(coefficients_in(state, count), t)
                             : untapered_values(image(state, 0), t));
  };
  run.function = [=](const Vector<S>& state, Index) { return synthesize(*vectors(), coefficients_in(state, count)); };
}

std::optional<AnyRealization> run_on_images(const Task& task, const SystemData& system, bool taper) {
  const Vectors &densities = *system.functionals.densities.vectors, &vectors = *system.psi.vectors;
  // The first members mostly show where there are no series, before the other sequence is sampled in vain.
  if (!system.classical && !vectors.series(std::min<Index>(task.count, 2), taper)) return std::nullopt;
  std::optional<SeriesList> phi = densities.series(task.count, taper);
  std::optional<SeriesList> psi = phi && !system.classical ? vectors.series(task.count, taper) : SeriesList();
  if (!phi || !psi) return std::nullopt;
  const ComplexFunction x = taper ? tapered(task.x) : task.x;
  AnyRealization run = task.real ? AnyRealization(run_on_series<double>(task, x, std::move(*phi), std::move(*psi)))
                                 : run_on_series<Complex>(task, x, std::move(*phi), std::move(*psi));
  if (taper) std::visit([&](auto& typed) { undo_taper(task, system, typed); }, run);
  return run;
}

}  // namespace

std::optional<AnyRealization> series_run(const Task& task, const SystemData& system) {
  if (!task.context.ambient.data().is_lebesgue || system.functionals.masses) return std::nullopt;
  if (std::optional<AnyRealization> run = run_on_images(task, system, false)) return run;
  return !task.context.ambient.uniform && task.x.is_bounded() ? run_on_images(task, system, true) : std::nullopt;
}

}  // namespace kacz::detail
