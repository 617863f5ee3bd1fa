#include <algorithm>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/numbers.hpp"
#include "core/text.hpp"
#include "spaces/function_algebra.hpp"
#include "spaces/gauss.hpp"
#include "spaces/piecewise.hpp"
#include "spaces/poles.hpp"
#include "spaces/written.hpp"

namespace kacz {
namespace {

double checked_period(double period) {
  if (period > 0 && std::isfinite(period)) return period;
  throw InputError(fmt::format("a period must be a positive number, not {}", period));
}

double folded(double t, double period) {
  if (!std::isfinite(t)) throw InputError("a function was evaluated at a point that is not finite");
  return fold(t, period);
}

void require_degree(Index degree) {
  if (degree < 0) throw InputError(fmt::format("a degree cannot be negative, as {} is", degree));
  require_memory(2 * sizeof(Complex) * static_cast<double>(degree),
                 fmt::format("a Fourier series of degree {}", degree));
}

template <Scalar S>
PeriodicFunction<S> written(const std::string& text, double period, const Definitions& definitions,
                            detail::Growth growth) {
  const detail::Expression expression = detail::compile_expression(text, definitions, checked_period(period));
  if (!detail::is_complex<S> && !expression.is_real()) {
    throw InputError(fmt::format("{} has complex values, where real ones are needed", detail::quote(text)));
  }
  return detail::narrowed<S>(detail::written_function(expression, growth, period)).with_period(period);
}

std::vector<double> scaled(std::vector<double> points, double period) {
  for (double& point : points) point *= period;
  return points;
}

}  // namespace

void detail::require_same_period(double a, double b) {
  if (a != b) throw InputError(fmt::format("the periods {} and {} differ", a, b));
}

std::vector<double> detail::merged(std::span<const double> a, std::span<const double> b) {
  std::vector<double> result(a.size() + b.size());
  std::ranges::merge(a, b, result.begin());
  result.erase(std::unique(result.begin(), result.end()), result.end());
  return result;
}

template <Scalar S>
PeriodicFunction<S>::PeriodicFunction(std::shared_ptr<const detail::Representation<S>> representation, double period)
    : representation_(std::move(representation)), period_(checked_period(period)) {}

template <Scalar S>
PeriodicFunction<S>::PeriodicFunction(std::function<S(double)> f, double period) : period_(checked_period(period)) {
  representation_ = detail::resolve_function<S>([f = std::move(f), period](double u) { return f(u * period); }, period);
}

template <Scalar S>
PeriodicFunction<S> PeriodicFunction<S>::from_expression(const std::string& expression, double period) {
  return from_expression(expression, period, {});
}

template <Scalar S>
PeriodicFunction<S> PeriodicFunction<S>::from_expression(const std::string& expression, double period,
                                                         const Definitions& definitions) {
  return written<S>(expression, period, definitions, detail::Growth::bounded);
}

template <Scalar S>
PeriodicFunction<S> PeriodicFunction<S>::square_integrable(const std::string& expression, double period,
                                                           const Definitions& definitions) {
  return written<S>(expression, period, definitions, detail::Growth::square_integrable);
}

template <Scalar S>
PeriodicFunction<S> PeriodicFunction<S>::square_integrable(std::function<S(double)> f, double period) {
  const auto unit = [f = std::move(f), length = checked_period(period)](double u) { return Complex(f(u * length)); };
  return detail::narrowed<S>(detail::square_integrable_function(unit, period)).with_period(period);
}

template <Scalar S>
PeriodicFunction<S> PeriodicFunction<S>::from_samples(const Vector<S>& samples, double period) {
  if (samples.size() == 0 || !samples.allFinite()) throw InputError("samples must be finite, and at least one");
  return from_coefficients(detail::interpolating_coefficients(samples), period);
}

template <Scalar S>
PeriodicFunction<S> PeriodicFunction<S>::from_coefficients(const Vector<Complex>& coefficients, double period) {
  if (coefficients.size() % 2 == 0) {
    throw InputError(fmt::format("coefficients for k = -K, ..., K are an odd number, not {}", coefficients.size()));
  }
  return {detail::make_series<S>(coefficients), period};
}

template <Scalar S>
PeriodicFunction<S> PeriodicFunction<S>::from_polygon(std::span<const double> t, const Vector<S>& values,
                                                      double period) {
  const Index n = values.size();
  if (n == 0 || std::ssize(t) != n || std::ranges::adjacent_find(t, std::greater_equal()) != t.end() ||
      !(t.front() >= -period / 2 && t.back() < period / 2)) {
    throw InputError("a polygon needs one value a point, at ascending points in [-period/2, period/2)");
  }
  // The last side wraps around, and so is also the first piece.
  std::vector<double> edges{-0.5};
  edges.reserve(n + 2);
  Rows<S> taylor(n + 1, 2);
  for (Index i = 0; i < n; ++i) {
    edges.push_back(t[i] / period);
    const double width = (i + 1 < n ? t[i + 1] - t[i] : t[0] + period - t[i]) / period;
    taylor.row(i + 1) << values[i], (values[i + 1 < n ? i + 1 : 0] - values[i]) / width;
  }
  taylor.row(0) << taylor(n, 0) + taylor(n, 1) * (0.5 - edges.back()), taylor(n, 1);
  edges.push_back(0.5);
  return {std::make_shared<detail::Piecewise<S>>(std::move(edges), std::move(taylor)), period};
}

template <Scalar S>
PeriodicFunction<S> PeriodicFunction<S>::constant(S value, double period) {
  return from_coefficients(Vector<Complex>::Constant(1, value), period);
}

template <Scalar S>
S PeriodicFunction<S>::operator()(double t) const {
  return representation_->at(folded(t, period_));
}

template <Scalar S>
Vector<S> PeriodicFunction<S>::operator()(std::span<const double> t) const {
  std::vector<double> u(t.size());
  std::ranges::transform(t, u.begin(), [this](double point) { return folded(point, period_); });
  Vector<S> values(std::ssize(t));
  representation_->sample(u, {values.data(), t.size()});
  return values;
}

template <Scalar S>
bool PeriodicFunction<S>::is_bounded() const {
  return representation_->smoothness.poles.empty();
}

template <Scalar S>
bool PeriodicFunction<S>::is_real() const {
  return !detail::is_complex<S> || representation_->real_original;
}

template <Scalar S>
std::optional<Index> PeriodicFunction<S>::degree() const {
  const Index size = representation_->series.size();
  return size > 0 ? std::optional(size / 2) : std::nullopt;
}

template <Scalar S>
Vector<Complex> PeriodicFunction<S>::coefficients(Index degree) const {
  require_degree(degree);
  if (this->degree()) return detail::with_degree(representation_->series, degree);
  const detail::Smoothness& smoothness = representation_->smoothness;
  const auto rule = [&](const detail::RuleSink& sink) {
    detail::stream_rule(smoothness.edges, smoothness.poles, static_cast<double>(degree) + smoothness.bandwidth, sink);
  };
  return detail::streamed_sums(rule, *representation_, degree, true);
}

template <Scalar S>
double PeriodicFunction<S>::truncation_error(Index degree) const {
  return l2_distance(*this,
                     from_coefficients(coefficients(std::min(degree, this->degree().value_or(degree))), period_));
}

template <Scalar S>
double PeriodicFunction<S>::resolution_error() const {
  return representation_->smoothness.error;
}

template <Scalar S>
std::vector<double> PeriodicFunction<S>::jumps() const {
  return scaled(representation_->smoothness.jumps, period_);
}

template <Scalar S>
std::vector<double> PeriodicFunction<S>::singularities() const {
  return scaled(representation_->smoothness.singularities, period_);
}

template <Scalar S>
Quadrature PeriodicFunction<S>::quadrature(double frequency, std::span<const double> more_edges) const {
  const detail::Smoothness& smoothness = representation_->smoothness;
  std::vector<double> sorted(more_edges.begin(), more_edges.end());
  std::ranges::sort(sorted);
  sorted = detail::merged(smoothness.edges, sorted);
  if (is_bounded()) return gauss_panels(sorted, frequency + 2 * smoothness.bandwidth);
  return detail::collected([&](const detail::RuleSink& sink) {
    detail::stream_rule(sorted, detail::poles_of_product(smoothness.poles, smoothness.poles),
                        frequency + 2 * smoothness.bandwidth, sink);
  });
}

template <Scalar S>
PeriodicFunction<S> PeriodicFunction<S>::with_period(double period) const {
  return {representation_, period};
}

template class PeriodicFunction<double>;
template class PeriodicFunction<Complex>;

}  // namespace kacz
