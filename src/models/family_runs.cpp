#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>
#include <kacz/frames/augmented_pair.hpp>

#include "core/numbers.hpp"
#include "models/realization.hpp"

// Runs on coefficients and closed-form inner products, in which no function is ever truncated.
namespace kacz::detail {
namespace {

// How far the closed forms may be off: as a share of a sum's terms, and as one of the sum and the signal.
struct Doubt {
  double of_terms = 0;
  double of_sum = 0;
  double of_measurements = 0;  // what large vectors ψ add by magnifying the errors of those, in L²
};

// ‖x − Σ c_n v_n‖, first as ‖x‖² − 2 Re ⟨x, Σ⟩ + ‖Σ‖². That subtraction leaves half the digits, so a small result is
// measured again by quadrature where the family allows it.
class ErrorMeter {
 public:
  ErrorMeter(const Task& task, FamilyPointer family, Vector<Complex> products, const Doubt& doubt)
      : family_(std::move(family)),
        x_(task.x),
        norm_(task.norm),
        doubt_(doubt),
        products_(std::move(products)),
        diagonal_(Vector<double>::NullaryExpr(family_->size(), [this](Index n) { return family_->gram(n, n).real(); })),
        rule_(family_->quadrature(x_.real())) {}

  Error operator()(const Vector<Complex>& c) {
    const double terms = std::sqrt(norm_ * norm_ + c.cwiseAbs2().dot(diagonal_));
    // Rounding a node turns the highest mode by its frequency times ε.
    const double share = rule_ ? std::max(static_cast<double>(64 + c.size()) * epsilon, doubt_.of_terms)
                               : std::sqrt(8 * epsilon) + doubt_.of_terms;
    const double floor =
        terms * share + x_.resolution_error() + family_->resolution_error() * c.norm() + doubt_.of_measurements;
    double squared = norm_ * norm_ - 2 * c.dot(products_).real() + family_->squared_norm(c);
    if (!std::isfinite(squared)) return {infinity};
    const bool again = rule_ && squared < std::max(1e-4, doubt_.of_sum) * terms * terms;
    if (again) {
      if (samples_.size() == 0) samples_ = x_(rule_->nodes);
      const Eigen::Map<const Vector<double>> weights(rule_->weights.data(), samples_.size());
      squared = (samples_ - family_->evaluate(c, rule_->nodes)).cwiseAbs2().dot(weights);
    }
    const double error = std::sqrt(std::max(squared, 0.0));
    return {
        .norm = error,
        .floor = floor + doubt_.of_sum * (2 * norm_ + error) +
                 (again ? 0 : root_doubt(error, rule_ ? 8 * epsilon * terms * terms : doubt_.of_sum * norm_ * norm_))};
  }

 private:
  FamilyPointer family_;
  ComplexFunction x_;
  double norm_;
  Doubt doubt_;
  Vector<Complex> products_;
  Vector<double> diagonal_;
  std::optional<Quadrature> rule_;
  Vector<Complex> samples_;
};

double relative_error(const Family& family) {
  const auto* own = dynamic_cast<const OwnFamily*>(&family);
  return own != nullptr ? own->relative_error() : 0;
}

// An iterate ends in the coefficients of `synthesis`, whose products with x are given where they are at hand.
template <Scalar S>
Realization<S> along(const Task& task, std::shared_ptr<const Pair<S>> pair, const Vector<Complex>& measurements,
                     const FamilyPointer& synthesis, const Vector<Complex>* products, const Doubt& doubt) {
  const Index size = synthesis->size();
  // The roundings of the measurements can all add up at one point, which only a supremum shows.
  const double piled_up = task.context.ambient.uniform ? epsilon * static_cast<double>(size) : 0;
  Realization<S> run{
      .problem = {.pair = std::move(pair),
                  .measurements = [b = in_field<S>(measurements)](Index n) { return b[n]; },
                  .error = {},
                  .values =
                      [=](const Vector<S>& state, std::span<const double> t) {
                        return in_field<S>(synthesis->evaluate(coefficients_in(state, size), t));
                      }},
      .function = [=](const Vector<S>& state, Index) { return synthesize(*synthesis, coefficients_in(state, size)); },
      .doubt =
          [=, norm = task.norm](const Vector<S>& state) {
            return synthesis->resolution_error() * coefficients_in(state, size).template lpNorm<1>() +
                   (doubt.of_terms + doubt.of_sum + piled_up) * norm +
                   IterateDoubt::peak_factor * doubt.of_measurements;
          }};
  if (task.context.ambient.uniform) return run;
  const auto meter = std::make_shared<ErrorMeter>(task, synthesis,
                                                  products != nullptr ? *products : analyze(*synthesis, task.x), doubt);
  run.problem.error = [=](const Vector<S>& state, Index) { return (*meter)(coefficients_in(state, size)); };
  return run;
}

template <Scalar S>
typename GramPair<S>::Entry entries_in_field(GramPair<Complex>::Entry entry) {
  if constexpr (is_complex<S>) {
    return entry;
  } else {
    return [entry = std::move(entry)](Index n, Index k) { return entry(n, k).real(); };
  }
}

template <Scalar S>
Realization<S> classical_run(const Task& task, const FamilyPointer& phi) {
  const auto gram = entries_in_field<S>([phi](Index n, Index k) { return phi->gram(n, k); });
  const Vector<Complex> products = analyze(*phi, task.x);
  const auto* own = dynamic_cast<const OwnFamily*>(phi.get());
  if (task.request.method() == Method::augmented) {
    const auto pair = std::make_shared<AugmentedPair<S>>(phi->size(), gram);
    Realization<S> run = along<S>(task, pair, products, phi, &products, {0, relative_error(*phi)});
    run.amplification = pair->amplification();
    run.resolved = pair->rank();
    return run;
  }
  bool orthonormal = own != nullptr && own->is_orthogonal();
  for (Index n = 0; orthonormal && n < phi->size(); ++n) orthonormal = phi->gram(n, n) == 1.0;
  constexpr Index fewest_for_blocks = 1024;  // below it, the plain sums are as quick
  const auto pattern = own != nullptr && phi->size() >= fewest_for_blocks ? own->pattern() : std::nullopt;
  std::shared_ptr<const Pair<S>> pair;
  if (!orthonormal) {
    GramPair<S> plain = GramPair<S>::classical(phi->size(), gram);
    pair = pattern ? std::make_shared<WavePair<S>>(std::move(plain), *pattern)
                   : std::make_shared<GramPair<S>>(std::move(plain));
  }
  return along<S>(task, mismatched<S>(task, pair), products, phi, &products, {0, relative_error(*phi)});
}

template <Scalar S>
Realization<S> dual_run(const Task& task, const FamilyPointer& phi, const FamilyPointer& psi,
                        const GramPair<Complex>::Entry& entries, double doubt) {
  if (entries) warn_of_diagonal(task, [&](Index n) { return entries(n, n); });
  const auto pair = entries ? std::make_shared<GramPair<S>>(task.count, entries_in_field<S>(entries)) : nullptr;
  double largest = 0, obliqueness = 1;  // of ‖ψ_n‖, and of ‖φ_n‖ ‖ψ_n‖
  for (Index n = 0; n < psi->size(); ++n) {
    const double size = std::sqrt(psi->gram(n, n).real());
    largest = std::max(largest, size);
    obliqueness = std::max(obliqueness, size * std::sqrt(phi->gram(n, n).real()));
  }
  // However small a measurement is, its error goes with ‖x‖ ‖φ_n‖.
  const double share = static_cast<double>(64 + task.count) * epsilon + relative_error(*phi);
  const double magnified = (share * task.norm + task.x.resolution_error()) * (obliqueness - 1);
  Realization<S> run = along<S>(task, mismatched<S>(task, pair), analyze(*phi, task.x), psi, nullptr,
                                {doubt, relative_error(*phi) + relative_error(*psi), magnified});
  if (!task.context.ambient.uniform) run.problem.quantities["largest_psi_norm"] = largest;
  return run;
}

}  // namespace

AnyRealization family_run(const Task& task, const FamilyPointer& phi) {
  return task.real ? AnyRealization(classical_run<double>(task, phi)) : classical_run<Complex>(task, phi);
}

AnyRealization dual_family_run(const Task& task, const FamilyPointer& phi, const FamilyPointer& psi,
                               const GramPair<Complex>::Entry& entries, double doubt) {
  return task.real ? AnyRealization(dual_run<double>(task, phi, psi, entries, doubt))
                   : dual_run<Complex>(task, phi, psi, entries, doubt);
}

}  // namespace kacz::detail
