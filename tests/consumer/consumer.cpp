// Vectors cross the library's boundary both ways and are freed on the other side, whatever -march this is built with.
#include <kacz/kacz.hpp>

int main() {
  double worst = 0;
  for (kacz::Index d = 1; d < 40; ++d) {
    const kacz::Rows<kacz::Complex> a = kacz::Random(1, "a").matrix<kacz::Complex>(3 * d + 5, d);
    const kacz::Matrix<kacz::Complex> x = kacz::Matrix<kacz::Complex>::Ones(d, 2);
    worst = std::max(worst, (kacz::solve_system<kacz::Complex>(a, a * x).x - x).norm());
  }
  return worst < 1e-8 && kacz::run(kacz::find_model("paley-wiener")).error < 1e-12 ? 0 : 1;
}
