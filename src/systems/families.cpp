#include "systems/families.hpp"

#include <algorithm>
#include <mutex>

#include <kacz/core/error.hpp>
#include <kacz/core/random.hpp>

#include "core/numbers.hpp"
#include "kernels/blas.hpp"
#include "spaces/written.hpp"

namespace kacz {
namespace detail {
namespace {

class Trigonometric final : public OwnFamily {
 public:
  explicit Trigonometric(Matrix<Complex> columns) : columns_(std::move(columns)) {
    if (columns_.rows() % 2 == 0 || columns_.cols() == 0)
      throw InputError("coefficients for |k| <= K are an odd number");
  }

  Index size() const override { return columns_.cols(); }

  Complex gram(Index n, Index k) const override {
    if (n == k) return columns_.col(n).squaredNorm();
    std::call_once(multiplied_, [this] { gram_ = product(columns_, columns_, Form::adjoint); });
    return std::conj(gram_(k, n));
  }

  Vector<Complex> products(const ComplexFunction& x) const override {
    return columns_.adjoint() * in_pair_order(x.coefficients(degree()));
  }
  ComplexFunction sum(const Vector<Complex>& c) const override {
    return ComplexFunction::from_coefficients(in_frequency_order(combined(c)));
  }
  double squared_norm(const Vector<Complex>& c) const override { return combined(c).squaredNorm(); }

  std::optional<Quadrature> quadrature(const PeriodicFunction<double>& x) const override {
    return x.quadrature(2.0 * static_cast<double>(degree()));
  }

 private:
  Index degree() const { return columns_.rows() / 2; }

  Vector<Complex> combined(const Vector<Complex>& c) const {
    Vector<Complex> total = Vector<Complex>::Zero(columns_.rows());
    for (Index n = 0; n < size(); ++n) {
      if (c[n] != 0.0) total += c[n] * columns_.col(n);
    }
    return total;
  }

  Matrix<Complex> columns_;
  mutable std::once_flag multiplied_;
  mutable Matrix<Complex> gram_;
};

Vector<double> norms_of(const Family& family) {
  return Vector<double>::NullaryExpr(family.size(), [&](Index n) { return std::sqrt(std::abs(family.gram(n, n))); });
}

// Random coefficients with which every vector counts alike.
Vector<Complex> random_sum(const Vector<double>& norms) {
  return Random(0, "family").matrix<Complex>(norms.size(), 1).normalized().cwiseQuotient(norms.cwiseMax(1e-100));
}

}  // namespace

Vector<Complex> analyze(const Family& family, const ComplexFunction& x) {
  if (const auto* own = dynamic_cast<const OwnFamily*>(&family)) return own->products(x);
  Vector<Complex> products = family.analyze(x.real());
  if (products.size() != family.size())
    throw InputError("a family's analyze must give one product for each of its functions");
  if (!x.is_real()) products += Complex(0, 1) * family.analyze(x.imag());
  return products;
}

ComplexFunction synthesize(const Family& family, const Vector<Complex>& c) {
  if (const auto* own = dynamic_cast<const OwnFamily*>(&family)) return own->sum(c);
  const auto batch = [&](std::span<const double> u, std::span<Complex> values) {
    const Vector<Complex> found = family.evaluate(c, u);
    if (found.size() != std::ssize(u)) throw InputError("a family's evaluate must give one value a point");
    std::ranges::copy(found, values.begin());
  };
  return tabulated_in_l2(batch, static_cast<double>(family.size()));
}

Complex inner(const Ambient& ambient, const ComplexFunction& f, const ComplexFunction& g) {
  return ambient.data().is_lebesgue ? UnitSpace().inner(f, g) : MeasureL2{ambient.measure}.inner(f, g);
}

std::vector<Index> spot_indices(Index count) {
  std::vector<Index> indices{0, 1, 2, count / 2, count - 1};
  std::erase_if(indices, [count](Index n) { return n >= count; });
  std::ranges::sort(indices);
  indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
  return indices;
}

double family_defect(const Family& family, const Vectors* plain, const Ambient& ambient,
                     const std::vector<Index>& indices) {
  const auto* own = dynamic_cast<const OwnFamily*>(&family);
  double defect = own != nullptr && !own->lives_in(ambient) ? 1 : 0;
  if (own != nullptr && plain == nullptr) return defect;
  const Vector<double> norms = norms_of(family);
  const Index size = family.size();
  if (own == nullptr) {
    const Vector<Complex> c = random_sum(norms);
    const ComplexFunction sum = synthesize(family, c);
    const double squared = inner(ambient, sum, sum).real(), scale = std::max(squared, 1.0);
    const Vector<Complex> products = analyze(family, sum);
    worsen(defect, std::abs(family.squared_norm(c) - squared));
    worsen(defect, std::abs(c.dot(products) - squared));
    constexpr Index most_rows = 4096;  // of the Gram matrix, evenly spread
    for (Index n = 0; n < size; n += 1 + size / most_rows) {
      Complex row = 0;
      for (Index k = 0; k < size; ++k) row += family.gram(n, k) * c[k];
      worsen(defect, std::abs(row - products[n]) / norms[n]);
    }
    if (const std::optional<Quadrature> rule = family.quadrature(trial_function(0).real())) {
      const Eigen::Map<const Vector<double>> weights(rule->weights.data(), std::ssize(rule->weights));
      worsen(defect, std::abs(family.evaluate(c, rule->nodes).cwiseAbs2().dot(weights) - squared));
    }

    defect = std::max(defect / scale - 8 * (sum.resolution_error() + family.resolution_error() * c.norm()), 0.0);
  }
  for (const Index n : plain != nullptr ? indices : std::vector<Index>()) {
    const ComplexFunction miss = synthesize(family, Vector<Complex>::Unit(size, n)) - plain->at(n);
    worsen(defect, std::max(UnitSpace().norm(miss) - 8 * miss.resolution_error(), 0.0) / norms[n]);
  }
  return defect;
}

double biorthogonality_defect(const Family& phi, const Family& psi) {
  const Vector<Complex> c = random_sum(norms_of(psi));
  const Vector<Complex> miss = analyze(phi, synthesize(psi, c)) - c;
  const double scale = std::sqrt(std::max(psi.squared_norm(c), 1.0));
  double defect = 0;
  worsen(defect, miss.cwiseQuotient(norms_of(phi)).norm() / scale);
  return defect;
}

}  // namespace detail

Vector<Complex> in_pair_order(const Vector<Complex>& by_frequency) {
  if (by_frequency.size() % 2 == 0) throw InputError("coefficients for |k| <= K are an odd number");
  return Vector<Complex>::NullaryExpr(by_frequency.size(),
                                      [&](Index n) { return by_frequency[by_frequency.size() / 2 + frequency(n)]; });
}

Vector<Complex> in_frequency_order(const Vector<Complex>& by_pair) {
  Vector<Complex> result = Vector<Complex>::Zero(by_pair.size() / 2 * 2 + 1);
  for (Index n = 0; n < by_pair.size(); ++n) result[result.size() / 2 + frequency(n)] = by_pair[n];
  return result;
}

double Family::squared_norm(const Vector<Complex>& c) const {
  double total = 0;
  for (Index n = 0; n < size(); ++n) {
    if (c[n] == 0.0) continue;
    Complex row = 0;
    for (Index k = 0; k < n; ++k) row += detail::times(gram(n, k), c[k]);
    total += 2 * (std::conj(c[n]) * row).real() + gram(n, n).real() * std::norm(c[n]);
  }
  return total;
}

std::shared_ptr<const Family> trigonometric_family(Matrix<Complex> columns) {
  return std::make_shared<detail::Trigonometric>(std::move(columns));
}

}  // namespace kacz
