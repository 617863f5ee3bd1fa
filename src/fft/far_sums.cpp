#include "fft/far_sums.hpp"

#include <algorithm>

#include "core/numbers.hpp"
#include "fft/fft.hpp"

namespace kacz::detail {
namespace {

// From the distance 32 on, the error falls by a factor of about 60 a node, or more where the shifts are small.
constexpr std::size_t most_nodes = 9;
constexpr Index interpolated_reach = 32, exact_reach = 2;

}  // namespace

FarSums::Side::Side(Eigen::ArrayXd all) : shifts(std::move(all)) {
  for (const double shift : shifts) {
    if (std::ranges::count(nodes, shift) == 0) nodes.push_back(shift);
    exact = nodes.size() <= most_nodes;
    if (!exact) break;
  }
  if (exact) return;
  const double largest = shifts.abs().maxCoeff();
  nodes.resize(largest > 0.25 ? most_nodes : most_nodes - 2);
  for (std::size_t j = 0; j < nodes.size(); ++j)
    nodes[j] = largest * std::cos(pi * (static_cast<double>(j) + 0.5) / static_cast<double>(nodes.size()));
}

Eigen::ArrayXd FarSums::Side::share(std::size_t node) const {
  if (exact) return (shifts == nodes[node]).cast<double>();
  Eigen::ArrayXd product = Eigen::ArrayXd::Ones(shifts.size());
  for (std::size_t j = 0; j < nodes.size(); ++j) {
    if (j != node) product *= (shifts - nodes[j]) * (1 / (nodes[node] - nodes[j]));
  }
  return product;
}

FarSums::FarSums(const Eigen::ArrayXd& target_shifts, const Eigen::ArrayXd& source_shifts)
    : targets_(target_shifts),
      sources_(source_shifts),
      reach_(targets_.exact && sources_.exact ? exact_reach : interpolated_reach) {}

Vector<Complex> FarSums::operator()(const Kernel& kernel, const Vector<Complex>& weights) const {
  const Index count = weights.size(), n = fft_size(2 * count);
  std::vector<Vector<Complex>> spectra;
  for (std::size_t s = 0; s < sources_.nodes.size(); ++s) {
    Vector<Complex> padded = Vector<Complex>::Zero(n);
    padded.head(count) = weights.array() * sources_.share(s);
    spectra.push_back(fft(padded));
  }
  Vector<Complex> sums = Vector<Complex>::Zero(count);
  Vector<double> filter = Vector<double>::Zero(n);
  for (std::size_t t = 0; t < targets_.nodes.size(); ++t) {
    Vector<Complex> total = Vector<Complex>::Zero(n);
    for (std::size_t s = 0; s < spectra.size(); ++s) {
      const double shift = targets_.nodes[t] - sources_.nodes[s];
      for (Index j = reach_ + 1; j < count; ++j) {
        filter[j] = kernel(static_cast<double>(j), shift);
        filter[n - j] = kernel(static_cast<double>(-j), shift);
      }
      const Vector<Complex> half = fft(filter);
      total.head(n / 2 + 1) += half.cwiseProduct(spectra[s].head(n / 2 + 1));
      total.tail(n / 2 - 1) +=
          half.segment(1, n / 2 - 1).reverse().conjugate().cwiseProduct(spectra[s].tail(n / 2 - 1));
    }
    sums.array() +=
        inverse_fft<Complex>(std::move(total), n).head(count).array() * (targets_.share(t) / static_cast<double>(n));
  }
  return sums;
}

}  // namespace kacz::detail
