#include <iostream>

#include <kacz/kacz.hpp>

int main() {
  // Example 3.2 of the paper: three vectors in the plane, and three others to update along.
  const kacz::Rows<double> phi{{1, -1}, {1, 1}, {0.5, -0.5}}, psi{{1, 0}, {1, 0}, {1.5, -0.5}};
  const kacz::DensePair<double> pair(phi, psi);

  // The solver is given the measurements of the signal, never the signal.
  const kacz::Vector<double> b = pair.measure_all(kacz::Vector<double>{{3, 4}});
  const auto solution = kacz::solve(pair, b, {.sweeps = 100, .tolerance = 1e-12});

  std::cout << name(solution.status) << " to " << solution.x.transpose() << '\n';
  std::cout << "swapped: " << kacz::effectiveness(pair.swapped()).reason << '\n';
  return solution.status == kacz::Status::converged ? 0 : 1;
}
