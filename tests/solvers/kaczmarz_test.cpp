#include <kacz/frames/matrix_pair.hpp>
#include <kacz/solvers/kaczmarz.hpp>

#include "support/support.hpp"

namespace kacz::test {
namespace {

TEST(Kaczmarz, AStepSatisfiesItsMeasurement) {
  const auto pair = std::make_shared<DensePair<Complex>>(
      DensePair<Complex>(gaussian<Complex>(5, 3, 1), gaussian<Complex>(5, 3, 2)).normalized());
  Kaczmarz<Complex> solver(pair);
  for (Index n = 0; n < 5; ++n) {
    solver.step(n, Complex(1, 2));
    EXPECT_LT(std::abs(pair->measure(n, solver.x()) - Complex(1, 2)), 1e-12);
  }
  EXPECT_EQ(solver.steps(), 5);
  EXPECT_THAT([&] { solver.step(5, 0); }, refuses("outside"));
}

}  // namespace
}  // namespace kacz::test
