// A pair of one's own: four functions, and every order, stopping rule and observer works with it.
#include <iostream>

#include <kacz/kacz.hpp>

using kacz::Index;
using Vector = kacz::Vector<double>;

// A signal on a ring, seen through a blur. Updates go to the centre alone, which is not the blur's adjoint.
class Blur final : public kacz::Pair<double> {
 public:
  Index size() const override { return 64; }
  Index dimension() const override { return 64; }
  double measure(Index n, const Vector& x) const override { return x[n] + 0.4 * (x[(n + 1) % 64] + x[(n + 63) % 64]); }
  void add(Index n, double c, Vector& x) const override { x[n] += c; }
};

int main() {
  const auto pair = std::make_shared<Blur>();
  const Vector signal = kacz::Random(1, "signal").matrix(64, 1);

  const auto solution =
      kacz::solve(*pair, pair->measure_all(signal), {.order = kacz::Order::shuffle, .sweeps = 500, .tolerance = 1e-12});
  std::cout << name(solution.status) << " after " << solution.steps << " steps\n";

  // Or one measurement at a time, as they arrive.
  kacz::Kaczmarz<double> stream(pair);
  for (Index step = 0; step < 6400; ++step) stream.step(step % 64, pair->measure(step % 64, signal));
  return (solution.x - signal).norm() + (stream.x() - signal).norm() < 1e-9 ? 0 : 1;
}
