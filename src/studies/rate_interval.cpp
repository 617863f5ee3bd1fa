#include "studies/rate_interval.hpp"

#include <boost/math/distributions/students_t.hpp>

#include "analysis/refit.hpp"

namespace kacz::detail {
namespace {

double variance_of(const Eigen::ArrayXd& values) {
  return (values - values.mean()).square().sum() / static_cast<double>(values.size() - 1);
}

// A lognormal square whose logarithm has the variance v has the relative variance exp(v) − 1. The trials must outnumber
// that many times over, or the mean lies in trials that were not drawn, and no spread of the others shows it.
bool has_heavy_tail(const Rate& rate, const std::vector<Index>& steps, const Matrix<double>& squares) {
  // Under a geometric law the spread keeps growing, and the trials that pass for tame are those that lack the slow
  // ones.
  const bool strict = rate.kind == Rate::Kind::geometric;
  const double trials_a_variance = strict ? 100 : 8, harmless = strict ? 0 : 1;
  for (Index i = 0; i < squares.rows(); ++i) {
    if (steps[i] < rate.from || steps[i] > rate.to) continue;
    const double relative = std::expm1(variance_of(squares.row(i).transpose().array().max(1e-300).log()));
    if (!(relative <= harmless + static_cast<double>(squares.cols()) / trials_a_variance)) return true;
  }
  return false;
}

}  // namespace

// The jackknife gives the standard error, and Student's distribution the factor. Squares are skewed, which costs that
// interval coverage of the order 1/√N, so it is widened by as much.
StudyRate with_interval(const Rate& rate, const std::vector<Index>& steps, const Matrix<double>& errors) {
  const Index count = errors.cols();
  if (!std::isfinite(rate.value)) return {rate, {}, "this kind of rate has no value"};
  if (count < 2) return {rate, {}, "it takes two trials at least"};
  const Matrix<double> squares = errors.cwiseAbs2();
  if (has_heavy_tail(rate, steps, squares))
    return {rate, {}, "rare trials carry the mean square, so its true rate may be slower than these trials show"};

  const auto others = static_cast<double>(count - 1);
  const Vector<double> total = squares.rowwise().sum();
  const Eigen::ArrayXd values = Eigen::ArrayXd::NullaryExpr(count, [&](Index left_out) {
    const Vector<double> rms = ((total - squares.col(left_out)) / others).cwiseMax(0).cwiseSqrt();
    return refitted(rate, steps, {rms.data(), steps.size()});
  });
  const double reach = quantile(boost::math::students_t(others), 0.975) * (1 + 1 / std::sqrt(count)) * others *
                       std::sqrt(variance_of(values) / (others + 1));
  return {rate, Bounds{rate.value - reach, rate.value + reach}};
}

}  // namespace kacz::detail
