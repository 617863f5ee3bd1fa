#include <algorithm>
#include <bit>

#include <boost/math/special_functions/sinc.hpp>
#include <fmt/format.h>

#include <kacz/core/limits.hpp>

#include "core/numbers.hpp"
#include "fft/far_sums.hpp"
#include "fft/fft.hpp"
#include "systems/families.hpp"

// Closed forms for exponentials under a weight, and for exponentials of any real frequencies.
namespace kacz::detail {
namespace {

// The tables, rules and transforms of a family, and a run's vectors beside them.
constexpr double bytes_a_frequency = 750;

// ∫ f e_−k dμ for k = −degree, …, degree.
Vector<Complex> spectrum(const Ambient& ambient, const ComplexFunction& f, Index degree) {
  if (ambient.data().is_lebesgue) return f.is_real() ? f.real().coefficients(degree) : f.coefficients(degree);
  const Vector<Complex> up = ambient.measure.transform(f, degree + 1);
  Vector<Complex> both = two_sided(f.is_real() ? up : ambient.measure.transform(f.conjugate(), degree + 1));
  both.tail(degree + 1) = up;
  return both;
}

// f · conj(g), which is real where both are.
ComplexFunction times_conjugate(const std::optional<ComplexFunction>& f, const std::optional<ComplexFunction>& g) {
  if (!f || !g) return f ? *f : (g ? g->conjugate() : PeriodicFunction<double>::constant(1).to_complex());
  return f->is_real() && g->is_real() ? (f->real() * g->real()).to_complex() : *f * g->conjugate();
}

// What the two families below share.
class WaveFamily : public OwnFamily {
 public:
  WaveFamily(Waves waves, const FrequencyRange& range) : waves_(std::move(waves)), degree_(range.degree()) {}

  Index size() const override { return waves_.size; }

  std::optional<WavePattern> pattern() const override {
    if (waves_.order == Waves::Order::listed || (waves_.amplitudes.array() != waves_.amplitude(0)).any())
      return std::nullopt;
    const bool two_sided = waves_.order == Waves::Order::two_sided;
    for (const Index period : {two_sided ? 2 : 1, 2, 4}) {
      const Index count = std::max<Index>(waves_.shifts.size() - 1 - period, 0);
      if (count == 0 || (waves_.shifts.segment(1, count) == waves_.shifts.tail(count)).all())
        return WavePattern{period, two_sided};
    }
    return std::nullopt;
  }

 protected:
  // The coefficients by frequency of Σ c_n amplitude_n e_whole(n), as far as they reach.
  Vector<Complex> scattered(const Vector<Complex>& c) const {
    Index used = 0;
    for (Index n = 0; n < size(); ++n) used = c[n] == 0.0 ? used : std::max(used, std::abs(waves_.whole(n)));
    Vector<Complex> modes = Vector<Complex>::Zero(2 * used + 1);
    for (Index n = 0; n < size(); ++n) {
      if (c[n] != 0.0) modes[used + waves_.whole(n)] += times(c[n], waves_.amplitude(n));
    }
    return modes;
  }

  // The transpose of that.
  Vector<Complex> gathered(const Vector<Complex>& modes) const {
    return Vector<Complex>::NullaryExpr(
        size(), [&](Index n) { return times(modes[degree_ + waves_.whole(n)], std::conj(waves_.amplitude(n))); });
  }

  Complex scaled(Index n, Index k, Complex entry) const {
    return waves_.amplitudes.size() == 0 ? entry : entry * waves_.amplitudes[k] * std::conj(waves_.amplitudes[n]);
  }

  Waves waves_;
  Index degree_;
};

// ⟨w e_k, w e_n⟩ is coefficient n − k of |w|² dμ, so the Gram matrix is Toeplitz in the frequencies.
class WeightedWaves final : public WaveFamily {
 public:
  WeightedWaves(Ambient ambient, Waves waves, const FrequencyRange& range)
      : WaveFamily(std::move(waves), range), ambient_(std::move(ambient)) {
    const ComplexFunction squared =
        (waves_.weight ? squared_modulus(*waves_.weight) : PeriodicFunction<double>::constant(1)).to_complex();
    squared_ = spectrum(ambient_, squared, 2 * degree_);
    // An even weight has a real Gram matrix, which is cheaper to work with, once the rounding of the nodes is gone.
    const double rounding = static_cast<double>(64 + degree_) * epsilon * squared_[2 * degree_].real();
    if (squared_.imag().cwiseAbs().maxCoeff() <= rounding / 4) squared_.imag().setZero();
    if (waves_.weight)
      error_ = waves_.weight->resolution_error() + std::sqrt(ambient_.measure.integration_error(squared));
    if (waves_.amplitudes.size() > 0) error_ *= std::sqrt(waves_.amplitudes.cwiseAbs2().maxCoeff());
  }

  Complex gram(Index n, Index k) const override {
    return scaled(n, k, squared_[2 * degree_ + waves_.whole(n) - waves_.whole(k)]);
  }

  Vector<Complex> products(const ComplexFunction& x) const override {
    return gathered(spectrum(ambient_, times_conjugate(x, waves_.weight), degree_));
  }

  ComplexFunction sum(const Vector<Complex>& c) const override {
    const ComplexFunction series = ComplexFunction::from_coefficients(scattered(c));
    return waves_.weight ? *waves_.weight * series : series;
  }

  Vector<Complex> evaluate(const Vector<Complex>& c, std::span<const double> t) const override {
    const Vector<Complex> values = ComplexFunction::from_coefficients(scattered(c))(t);
    return waves_.weight ? values.cwiseProduct((*waves_.weight)(t)) : values;
  }

  double squared_norm(const Vector<Complex>& c) const override {
    const Vector<Complex> a = scattered(c);
    const Index used = a.size() / 2;
    return a.dot(convolve(squared_.segment(2 * (degree_ - used), 4 * used + 1), a).segment(2 * used, a.size())).real();
  }

  std::optional<Quadrature> quadrature(const PeriodicFunction<double>& x) const override {
    if (!ambient_.data().is_lebesgue || (waves_.weight && !waves_.weight->is_bounded())) return std::nullopt;
    const double highest = 2.0 * static_cast<double>(degree_);
    return waves_.weight ? (x.to_complex() * *waves_.weight).quadrature(highest) : x.quadrature(highest);
  }

  double resolution_error() const override { return error_; }
  bool is_orthogonal() const override {
    return !waves_.weight && ambient_.data().is_lebesgue && waves_.order != Waves::Order::listed;
  }
  bool lives_in(const Ambient& ambient) const override {
    return &ambient.data() == &ambient_.data() || (ambient.data().is_lebesgue && ambient_.data().is_lebesgue);
  }

 private:
  Ambient ambient_;
  Vector<Complex> squared_;
  double error_ = 0;
};

// exp(2πi (k + δ) t) has a long Fourier tail, so nothing is expanded in modes. Sums use exp(2πiδt) = Σ_p (2πiδt)^p /
// p!, which makes each term a Fourier series.
class ShiftedWaves final : public WaveFamily {
 public:
  ShiftedWaves(Waves waves, const FrequencyRange& range)
      : WaveFamily(std::move(waves), range), sines_(size()), cosines_(size()) {
    const Eigen::ArrayXd& shifts = waves_.shifts;
    for (Index n = 0; n < size(); ++n) {
      const double sign = waves_.whole(n) % 2 == 0 ? 1 : -1;
      sines_[n] = sign * std::sin(pi * shifts[n]);
      cosines_[n] = sign * std::cos(pi * shifts[n]);
    }
    for (double term = 1; term > 1e-17; term *= pi * shifts.abs().maxCoeff() / terms_) ++terms_;
  }

  Complex gram(Index n, Index k) const override {
    const double gap = static_cast<double>(waves_.whole(n) - waves_.whole(k)) + (waves_.shifts[n] - waves_.shifts[k]);
    return scaled(n, k,
                  std::abs(gap) < 0.5 ? boost::math::sinc_pi(pi * gap)
                                      : (sines_[n] * cosines_[k] - cosines_[n] * sines_[k]) / (pi * gap));
  }

  Vector<Complex> products(const ComplexFunction& x) const override {
    const Quadrature rule = x.quadrature(static_cast<double>(degree_) + 1.5);
    const Eigen::Map<const Vector<double>> t(rule.nodes.data(), std::ssize(rule.nodes)),
        weights(rule.weights.data(), t.size());
    Vector<Complex> strengths = x(rule.nodes).cwiseProduct(weights);
    Vector<Complex> factors = Vector<Complex>::Ones(size()), result = Vector<Complex>::Zero(size());
    for (int p = 1; p <= terms_; ++p) {
      result += factors.cwiseProduct(gathered(fourier_sums(rule.nodes, strengths, degree_)));
      factors.array() *= Complex(0, -2 * pi / p) * waves_.shifts;
      strengths.array() *= t.array();
    }
    return result;
  }

  ComplexFunction sum(const Vector<Complex>& c) const override {
    std::vector<ComplexFunction> series;
    Vector<Complex> factors = c;
    for (int p = 1; p <= terms_; ++p) {
      series.push_back(ComplexFunction::from_coefficients(scattered(factors)));
      factors.array() *= Complex(0, 2 * pi / p) * waves_.shifts;
    }
    const auto batch = [series](std::span<const double> u, std::span<Complex> values) {
      const Eigen::Map<const Eigen::ArrayXd> t(u.data(), std::ssize(u));
      Eigen::Map<Eigen::ArrayXcd> total(values.data(), t.size());
      total.setZero();
      for (auto term = series.rbegin(); term != series.rend(); ++term) total = total * t + (*term)(u).array();
    };
    return Representation<Complex>::wrap(
        batched(batch, {.bandwidth = static_cast<double>(degree_ + 1), .singularities = {-0.5}, .jumps = {-0.5}}));
  }

  // An entry is (s_n c_k − c_n s_k) / (π (λ_n − λ_k)), whose two terms add up to the same.
  double squared_norm(const Vector<Complex>& c) const override {
    Index used = size();
    while (used > 0 && c[used - 1] == 0.0) --used;
    if (used < 256 || waves_.order == Waves::Order::listed) return Family::squared_norm(c);
    const Index lowest = frequency_range({used, waves_.order})->lowest;
    std::vector<Index> pairs(used);  // by frequency
    for (Index n = 0; n < used; ++n) pairs[waves_.whole(n) - lowest] = n;
    const Eigen::ArrayXd shifts = waves_.shifts(pairs);
    const FarSums far(shifts, shifts);
    Vector<Complex> a = c(pairs);
    if (waves_.amplitudes.size() > 0) a.array() *= waves_.amplitudes(pairs).array();
    const Vector<Complex> sums =
        far([](double whole, double shift) { return 1 / (whole + shift); }, a.array() * cosines_(pairs));
    double total = 2 / pi * (a.array() * sines_(pairs)).matrix().dot(sums).real() + a.squaredNorm();
    for (Index i = 0; i < used; ++i) {
      for (Index j = std::max<Index>(i - far.reach(), 0); j < i; ++j)
        total += 2 * times(std::conj(c[pairs[i]]), times(gram(pairs[i], pairs[j]), c[pairs[j]])).real();
    }
    return total;
  }

  std::optional<Quadrature> quadrature(const PeriodicFunction<double>& x) const override {
    return x.quadrature(2.0 * static_cast<double>(degree_) + 3);
  }

 private:
  Eigen::ArrayXd sines_;  // of π times the frequencies
  Eigen::ArrayXd cosines_;
  int terms_ = 0;
};

}  // namespace

std::optional<FrequencyRange> frequency_range(const Waves& waves) {
  FrequencyRange range{0, 0};
  if (waves.order == Waves::Order::listed) {
    range = {std::ranges::min(waves.listed), std::ranges::max(waves.listed)};
  } else {
    range = waves.order == Waves::Order::one_sided ? FrequencyRange{0, waves.size - 1}
                                                   : FrequencyRange{-(waves.size - 1) / 2, waves.size / 2};
  }
  constexpr Index always_cheap = 1 << 16;
  return range.degree() <= always_cheap + 16 * waves.size ? std::optional(range) : std::nullopt;
}

FamilyPointer wave_family(const Ambient& ambient, Waves waves) {
  const std::optional<FrequencyRange> range = frequency_range(waves);
  if (!range) return nullptr;
  require_memory(2 * bytes_a_frequency * static_cast<double>(range->degree()),
                 fmt::format("a family of {} modes", range->degree()));
  if (waves.shifts.size() == 0) return std::make_shared<WeightedWaves>(ambient, std::move(waves), *range);
  const bool has_closed_form = !waves.weight && ambient.data().is_lebesgue && waves.shifts.abs().maxCoeff() <= 1;
  return has_closed_form ? std::make_shared<ShiftedWaves>(std::move(waves), *range) : nullptr;
}

std::optional<WaveProducts> wave_products(const Ambient& ambient, const Waves& phi, const Waves& psi) {
  const std::optional<FrequencyRange> first = frequency_range(phi), second = frequency_range(psi);
  if (!first || !second || phi.shifts.size() > 0 || psi.shifts.size() > 0) return std::nullopt;
  const Index degree = first->degree() + second->degree();
  const ComplexFunction weight = times_conjugate(psi.weight, phi.weight);
  const auto table = std::make_shared<const Vector<Complex>>(spectrum(ambient, weight, degree));
  WaveProducts found{.entry =
                         [table, degree, phi, psi](Index n, Index k) {
                           return times((*table)[degree + phi.whole(n) - psi.whole(k)],
                                        times(psi.amplitude(k), std::conj(phi.amplitude(n))));
                         },
                     .error = weight.resolution_error() + ambient.measure.integration_error(weight)};
  const double rounding = static_cast<double>(64 + degree) * epsilon;  // of a node, which turns mode k by k ε
  Vector<double> squares = table->cwiseAbs2();
  squares[degree] = 0;
  const double off_diagonal = std::sqrt(squares.maxCoeff());
  found.is_identity = phi.order == psi.order && phi.order != Waves::Order::listed &&
                      off_diagonal <= rounding * std::abs((*table)[degree]) + found.error;
  for (Index n = 0; found.is_identity && n < phi.size; ++n)
    found.is_identity = std::abs(found.entry(n, n) - 1.0) <= rounding + found.error;
  return found;
}

template <Scalar S>
Vector<Complex> one_sided_sum(const Vector<S>& c, std::span<const double> t) {
  const Index half = std::min<Index>(std::bit_ceil(static_cast<std::size_t>(c.size())), 1 << 15);
  Vector<Complex> values = Vector<Complex>::Zero(std::ssize(t));
  for (Index first = 0, odd = 1; first < c.size(); first += 2 * half, odd += 2) {
    Vector<Complex> piece = Vector<Complex>::Zero(2 * half + 1);
    piece.head(std::min(2 * half, c.size() - first)) = c.segment(first, std::min(2 * half, c.size() - first));
    if (piece.isZero(0)) continue;
    const Vector<Complex> centred = ComplexFunction::from_coefficients(piece)(t);
    for (Index i = 0; i < values.size(); ++i) {
      const double turns = fold(fold(fold(t[i]) * static_cast<double>(half)) * static_cast<double>(odd));
      values[i] += std::polar(1.0, 2 * pi * turns) * centred[i];
    }
  }
  return values;
}

template Vector<Complex> one_sided_sum(const Vector<double>&, std::span<const double>);
template Vector<Complex> one_sided_sum(const Vector<Complex>&, std::span<const double>);

}  // namespace kacz::detail
