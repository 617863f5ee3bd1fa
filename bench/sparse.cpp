#include <numbers>

#include <Eigen/IterativeLinearSolvers>
#include <fmt/format.h>

#include "suite.hpp"

namespace kacz::bench {
namespace {

// Parallel rays through an n x n image, sampled at half-pixel steps, at 2n angles in golden order.
SparseRows<double> tomography(Index n) {
  Triplets triplets;
  Index row = 0;
  const auto size = static_cast<double>(n);
  for (Index view = 0; view < 2 * n; ++view) {
    const Complex direction = std::polar(1.0, std::numbers::pi * std::numbers::phi * static_cast<double>(view));
    for (Index ray = -n; ray < n; ++ray) {
      const std::size_t before = triplets.size();
      for (Index k = -2 * n; k < 2 * n; ++k) {
        const Complex at =
            Complex(size, size) / 2.0 + direction * Complex(static_cast<double>(k) / 2, static_cast<double>(ray) + 0.3);
        if (std::min(at.real(), at.imag()) < 0 || std::max(at.real(), at.imag()) >= size) continue;
        triplets.emplace_back(row, static_cast<Index>(at.real()) * n + static_cast<Index>(at.imag()), 0.5);
      }
      row += triplets.size() > before ? 1 : 0;
    }
  }
  return assembled(row, n * n, triplets);
}

// Convection and diffusion on an n x n grid, by central differences.
SparseRows<double> convection(Index n) {
  Triplets triplets;
  for (Index row = 0; row < n * n; ++row) {
    triplets.emplace_back(row, row, 4);
    if (row % n > 0) triplets.emplace_back(row, row - 1, -1.3);
    if (row % n < n - 1) triplets.emplace_back(row, row + 1, -0.7);
    if (row >= n) triplets.emplace_back(row, row - n, -1.1);
    if (row < n * n - n) triplets.emplace_back(row, row + n, -0.9);
  }
  return assembled(n * n, n * n, triplets);
}

void csr_loop(const SparsePair<double>& pair, const Vector<double>& b, Index sweeps) {
  const int *starts = pair.phi().outerIndexPtr(), *columns = pair.phi().innerIndexPtr();
  const double *values = pair.phi().valuePtr(), *scales = pair.scales().data();
  std::vector<double> x(pair.dimension());
  for (Index sweep = 0; sweep < sweeps; ++sweep) {
    for (Index i = 0, rows = pair.size(); i < rows; ++i) {
      double product = 0;
      for (int k = starts[i]; k < starts[i + 1]; ++k) product += values[k] * x[columns[k]];
      const double c = (b[i] - product) * scales[i];
      for (int k = starts[i]; k < starts[i + 1]; ++k) x[columns[k]] += c * values[k];
    }
  }
  keep(x[0]);
}

void add_sweeps(Index rows, Index columns, Index per_row, const std::string& target) {
  constexpr Index sweeps = 10;
  const std::string name = fmt::format("sparse/{}", per_row);
  const auto pair = once([=] { return SparsePair<double>(scattered(rows, columns, per_row)); });
  const auto b = once([=] { return pair().measure_all(Random(1, "x").matrix(columns, 1)); });
  add(name + "/kacz",
      [=] { return timed([&p = pair(), &data = b()] { keep(solve(p, data, {.sweeps = sweeps}).x[0]); }); });
  add(name + "/csr", [=] { return timed([&p = pair(), &data = b()] { csr_loop(p, data, sweeps); }); });
  add(name + "/products", [=] {
    return timed([&a = pair().phi(), x = Vector<double>(Vector<double>::Ones(columns))] {
      for (Index sweep = 0; sweep < sweeps; ++sweep) keep(Vector<double>(a.transpose() * Vector<double>(a * x))[0]);
    });
  });
  add({fmt::format("sparse {} x {}, {} entries a row, 10 sweeps; CSR loop", rows, columns, per_row), name + "/kacz",
       name + "/csr", target, name + "/products", "Eigen's A and A* products"});
}

// Eigen stops on the normal equations' residual. It is given the loosest tolerance that still brings ‖Ax − b‖ to 1e-10
// ‖b‖.
void add_accelerated(const std::string& name, const std::string& work,
                     const std::function<SparseRows<double>()>& make) {
  const auto a = once(make);
  const auto b = once([=] { return Matrix<double>(a() * Random(1, "x").matrix(a().cols(), 1)); });
  const auto least_squares = [=](double tolerance) {
    Eigen::LeastSquaresConjugateGradient<SparseRows<double>> solver(a());
    return Vector<double>(solver.setMaxIterations(1'000'000).setTolerance(tolerance).solve(b().col(0)));
  };
  const auto tolerance = once([=] {
    double loosest = 1e-9;
    while ((a() * least_squares(loosest) - b()).norm() > 1e-10 * b().norm()) loosest /= 1.5;
    return loosest;
  });
  add("accelerated/" + name + "/kacz", [=] {
    return timed([&matrix = a(), &data = b()] {
      const auto solution = solve_system<double>(
          matrix, data, {.method = SystemMethod::accelerated, .solver = {.sweeps = 1'000'000, .tolerance = 1e-10}});
      if (solution.status != Status::converged) throw std::runtime_error("the benchmark's system was not solved");
    });
  });
  add("accelerated/" + name + "/eigen",
      [=] { return timed([=, chosen = tolerance()] { keep(least_squares(chosen)[0]); }); });
  add({fmt::format("`accelerated` to 1e-10, {}; Eigen's LeastSquaresConjugateGradient", work),
       "accelerated/" + name + "/kacz", "accelerated/" + name + "/eigen", "ahead"});
}

}  // namespace

SparseRows<double> assembled(Index rows, Index columns, const Triplets& triplets) {
  SparseRows<double> a(rows, columns);
  a.setFromTriplets(triplets.begin(), triplets.end());
  return a;
}

SparseRows<double> scattered(Index rows, Index columns, Index per_row) {
  const Random places(1, "places"), values(1, "values");
  Triplets triplets;
  for (Index k = 0; k < rows * per_row; ++k) {
    triplets.emplace_back(k / per_row, places.bits(k) % columns, values.normal(k));
  }
  return assembled(rows, columns, triplets);
}

void add_sparse() {
  add_sweeps(200'000, 50'000, 8, "1x");
  add_sweeps(20'000, 10'000, 128, "1.1x");
  add_accelerated("tomography", "tomography of 48 x 48 pixels", [] { return tomography(48); });
  add_accelerated("convection", "convection-diffusion on 100 x 100 points", [] { return convection(100); });
  add_accelerated("scattered", "square random matrix of 2000, 12 entries a row",
                  [] { return scattered(2000, 2000, 12); });
}

}  // namespace kacz::bench
