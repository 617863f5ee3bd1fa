#include <fmt/format.h>

#include <kacz/core/limits.hpp>
#include <kacz/frames/augmented_pair.hpp>
#include <kacz/models/families.hpp>
#include <kacz/operators/matrices.hpp>

#include "core/numbers.hpp"
#include "models/amplification.hpp"

namespace kacz {
namespace {

using Function = PeriodicFunction<double>;
using FamilyPointer = std::shared_ptr<const Family>;

// ‖x − Σ c_n v_n‖, first as ‖x‖² − 2 Re ⟨x, Σ⟩ + ‖Σ‖². That subtraction leaves half the digits, so a small result is
// measured again by quadrature where the family allows it.
class ErrorMeter {
 public:
  ErrorMeter(FamilyPointer family, Function x, double norm, Vector<Complex> products)
      : family_(std::move(family)),
        x_(std::move(x)),
        norm_(norm),
        products_(std::move(products)),
        diagonal_(Vector<double>::NullaryExpr(family_->size(), [this](Index n) { return family_->gram(n, n).real(); })),
        rule_(family_->quadrature(x_)) {}

  Error operator()(const Vector<Complex>& c) {
    const double terms = std::sqrt(norm_ * norm_ + c.cwiseAbs2().dot(diagonal_));
    // Rounding a node turns the highest mode by its frequency times ε.
    const double floor =
        terms * (rule_ ? static_cast<double>(64 + c.size()) * detail::epsilon : std::sqrt(8 * detail::epsilon)) +
        x_.resolution_error() + family_->resolution_error() * c.norm();
    double squared = norm_ * norm_ - 2 * c.dot(products_).real() + family_->squared_norm(c);
    if (!std::isfinite(squared)) return {detail::infinity};
    if (rule_ && squared < 1e-6 * terms * terms) {
      if (samples_.size() == 0) samples_ = x_(rule_->nodes);
      const Eigen::Map<const Vector<double>> weights(rule_->weights.data(), samples_.size());
      squared = (samples_ - family_->evaluate(c, rule_->nodes)).cwiseAbs2().dot(weights);
    }
    return {.norm = std::sqrt(std::max(squared, 0.0)), .floor = floor};
  }

 private:
  FamilyPointer family_;
  Function x_;
  double norm_;
  Vector<Complex> products_;
  Vector<double> diagonal_;
  std::optional<Quadrature> rule_;
  Vector<double> samples_;
};

// An iterate ends in the coefficients of `synthesis`.
Problem<Complex> problem_of(std::shared_ptr<const Pair<Complex>> pair, Vector<Complex> measurements,
                            const FamilyPointer& synthesis, const std::shared_ptr<ErrorMeter>& meter,
                            const Function& x) {
  const Index size = synthesis->size();
  return {.pair = std::move(pair),
          .measurements = [b = std::move(measurements)](Index n) { return b[n]; },
          .error = [meter, size](const Vector<Complex>& state, Index) { return (*meter)(state.tail(size)); },
          .values = [synthesis, size](const Vector<Complex>& state,
                                      std::span<const double> t) { return synthesis->evaluate(state.tail(size), t); },
          .signal = x};
}

// ψ_k + size · Σ_j E_jk ψ_j, where E is Gaussian with norm 1 and a zero diagonal, which keeps ⟨ψ_k, φ_k⟩ = 1.
std::shared_ptr<const Pair<Complex>> mismatched_pair(Index m, double size, std::uint64_t seed) {
  if (size == 0 || m == 1) return std::make_shared<GramPair<Complex>>(GramPair<Complex>::biorthogonal(m));
  require_memory(56 * std::pow(m, 2), fmt::format("a mismatch of {} vectors", m));
  Matrix<double> e = Random(seed, "mismatch").matrix(m, m);
  e.diagonal().setZero();
  e *= size / dense_operator(e).norm().lower;
  e.diagonal().setOnes();
  return std::make_shared<DensePair<Complex>>(Rows<Complex>::Identity(m, m), e.transpose().cast<Complex>());
}

// Refuses before the families are built, which for that many modes takes a while itself.
void require_dense_gram(const Request& request) {
  if (!request.settings().has("modes")) return;
  const Index m = 2 * request.settings().integer("modes") + 1;
  require_memory(4 * sizeof(Complex) * std::pow(m, 2), fmt::format("decomposing the Gram matrix of {} vectors", m));
}

AnyProblem system_problem(Request& request, BiorthogonalSystem system) {
  if (request.method() == Method::augmented) require_dense_gram(request);
  if (request.settings().flag("swap")) std::swap(system.phi, system.psi);
  const Function x = request.signal();
  const double norm = PeriodicL2<double>().norm(x);
  if (request.method() != Method::dual) return family_problem(request, system.phi(), x, norm);

  const FamilyPointer psi = system.psi();
  const double mismatch = request.settings().real("mismatch");
  Problem<Complex> problem =
      problem_of(mismatched_pair(psi->size(), mismatch, request.seed()), system.phi()->analyze(x), psi,
                 std::make_shared<ErrorMeter>(psi, x, norm, psi->analyze(x)), x);
  double& largest = problem.quantities["largest_psi_norm"];  // the most that one noisy measurement is magnified
  for (Index n = 0; n < psi->size(); ++n) largest = std::max(largest, std::sqrt(psi->gram(n, n).real()));
  if (system.theory && request.is_plain() && mismatch == 0) problem.theory = system.theory(x);
  return problem;
}

}  // namespace

Problem<Complex> family_problem(Request& request, const FamilyPointer& phi, const Function& x, double norm) {
  const GramPair<Complex>::Entry gram = [phi](Index n, Index k) { return phi->gram(n, k); };
  std::shared_ptr<const Pair<Complex>> pair;
  double amplification = 1;
  if (request.method() == Method::augmented) {
    const auto augmented = std::make_shared<AugmentedPair<Complex>>(phi->size(), gram);
    amplification = augmented->amplification();
    pair = augmented;
  } else {
    pair = std::make_shared<GramPair<Complex>>(GramPair<Complex>::classical(phi->size(), gram));
  }
  const Vector<Complex> products = phi->analyze(x);
  Problem<Complex> problem = problem_of(pair, products, phi, std::make_shared<ErrorMeter>(phi, x, norm, products), x);
  detail::account_for_amplification(request, problem, amplification, norm);
  return problem;
}

Model biorthogonal_model(std::string name, std::string summary, std::vector<Option> options,
                         const std::function<BiorthogonalSystem(Request&)>& build) {
  const auto analyze = [build](Request& request) {
    require_dense_gram(request);
    const BiorthogonalSystem system = build(request);
    const bool swap = request.settings().flag("swap");
    const FamilyPointer phi = swap ? system.psi() : system.phi();
    SequenceFindings found = analyze_sequence(phi->size(), [&](Index n, Index k) { return phi->gram(n, k); });
    found.biorthogonal = true;
    if (const auto& bounds = system.riesz_bounds) {
      found.riesz_bounds_theory = swap ? Bounds{1 / bounds->upper, 1 / bounds->lower} : *bounds;
    }
    return Findings{std::move(found), system.theorems};
  };
  return {
      .name = std::move(name),
      .summary = std::move(summary),
      .options = std::move(options),
      .run_options = {{.name = "mismatch",
                       .help = "Perturbs psi itself: psi_k + mismatch * sum_j E_jk psi_j, with a random E of norm 1",
                       .preset = 0.0,
                       .range = {0},
                       .applies = when("method", {"dual"})}},
      .methods = {Method::dual, Method::classical, Method::augmented},
      .swappable = true,
      .problem = [build](Request& request) { return system_problem(request, build(request)); },
      .analyze = analyze};
}

}  // namespace kacz
