#include <algorithm>

#include <kacz/analysis/norms.hpp>
#include <kacz/core/error.hpp>

#include "core/numbers.hpp"

// One family of laws holds a limit, a logarithm and a power, as its exponent is negative, 0 or positive (Box and Cox).
// The exponents that fit, at the 90% level, name the kind.
namespace kacz {
namespace {

constexpr Index fitted_sizes = 6, fewest_sizes = 5;
constexpr double flat = 2e-3;             // a rise over the last three sizes that counts as none
constexpr double near_zero = 0.1;         // an exponent that doubling sizes cannot tell from 0
constexpr double vague = 0.35;            // exponents beyond which on either side make a logarithm a guess
constexpr double least_logarithmic = 64;  // on fewer vectors, many a bounded norm still rises like a logarithm

double box_cox(double n, double power) { return power == 0 ? std::log(n) : std::expm1(power * std::log(n)) / power; }

// The line through the norms against the transformed sizes, and its sum of squares.
std::pair<NormGrowth, double> line_at(const Eigen::ArrayXd& n, const Eigen::ArrayXd& y, double power) {
  const Eigen::ArrayXd x = n.unaryExpr([=](double size) { return box_cox(size, power); }), dx = x - x.mean();
  const double factor = (dx * y).sum() / dx.square().sum();
  return {{.offset = y.mean() - factor * x.mean(), .factor = factor, .power = power},
          (y - y.mean() - factor * dx).square().sum()};
}

}  // namespace

double NormGrowth::operator()(double n) const { return offset + factor * box_cox(n, power); }

std::string_view name(NormGrowth::Kind kind) {
  return std::array{"bounded", "logarithmic", "algebraic", "unclear"}.at(static_cast<std::size_t>(kind));
}

NormGrowth estimate_growth(std::span<const Index> sizes, std::span<const double> norms) {
  using enum NormGrowth::Kind;
  if (sizes.size() != norms.size() || std::ranges::adjacent_find(sizes, std::greater_equal()) != sizes.end())
    throw InputError("a growth needs one norm a size, at ascending sizes");
  const Index count = std::min(fitted_sizes, std::ssize(sizes));
  const Eigen::ArrayXd n =
      Eigen::Map<const Eigen::Array<Index, Eigen::Dynamic, 1>>(sizes.last(count).data(), count).cast<double>();
  const Eigen::Map<const Eigen::ArrayXd> y(norms.last(count).data(), count);
  if (count < 3 || !(y > 0 && y < 1e150).all()) return {};
  const double slope = std::log(y[count - 1] / y[count - 3]) / std::log(n[count - 1] / n[count - 3]);
  if (count < fewest_sizes) return {.slope = slope};

  std::vector<std::pair<NormGrowth, double>> fits;
  for (int step = -200; step <= 300; ++step) fits.push_back(line_at(n, y, step / 100.0));
  auto [growth, least] = std::ranges::min(fits, {}, [](const auto& fit) { return fit.second; });
  // The 90% points of Fisher's F with 1 and 2, or 1 and 3, degrees of freedom.
  const double allowed = least * (1 + (count == fewest_sizes ? 8.53 / 2 : 5.54 / 3));
  std::erase_if(fits, [=](const auto& fit) { return fit.second > allowed; });
  const double lowest = fits.front().first.power, highest = fits.back().first.power;

  if (y.tail(2).maxCoeff() <= (1 + flat) * y.head(count - 2).maxCoeff()) {
    growth = {.kind = bounded, .offset = y.maxCoeff()};
  } else if (growth.factor > 0 && highest < -2 * near_zero) {
    growth.kind = bounded;
  } else if (growth.factor > 0 && lowest <= near_zero && highest >= -near_zero && std::max(-lowest, highest) < vague &&
             n[count - 1] >= least_logarithmic) {
    growth = line_at(n, y, 0).first;
    growth.kind = logarithmic;
  } else if (growth.factor > 0 && lowest > near_zero && highest < 3 &&
             std::abs(slope - growth.power) < growth.power / 4) {
    growth.kind = algebraic;
  }
  growth.from = static_cast<Index>(n[0]);
  growth.slope = slope;
  return growth;
}

}  // namespace kacz
