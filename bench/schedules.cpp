#include <fmt/format.h>

#include "suite.hpp"

// Every fast path with a schedule and an average together, against its own plain steps.
namespace kacz::bench {
namespace {

using PairPointer = std::shared_ptr<const Pair<double>>;

void add_path(const std::string& work, const std::function<PairPointer()>& make, Index sweeps, int threads = 1) {
  const std::string name = "schedules/" + work;
  const auto pair = once(make);
  for (const bool refined : {false, true}) {
    add(name + (refined ? "/refined" : "/plain"), [=] {
      SolverOptions options{.step = {.relax = 0.5, .threads = threads}, .sweeps = sweeps};
      if (refined) {
        options.schedule = Schedule::from_expression("(1+n/1000)^-0.6");
        options.average_from = 0;
      }
      return timed(
          [=, b = Vector<double>(Random(1, "b").matrix(pair()->size(), 1))] { keep(solve(*pair(), b, options).x[0]); });
    });
  }
  add({work + ", plain; with a schedule and an average", name + "/plain", name + "/refined", "at most 2x"});
}

auto dense_rows(Index rows, Index columns) {
  return [=] { return std::make_shared<DensePair<double>>(Random(1, "phi").matrix(rows, columns)); };
}

auto shifted(const Kernel& kernel, const Points& points) {
  return [=] { return std::make_shared<KernelPair>(kernel, points); };
}

}  // namespace

void add_schedules() {
  add_path("dense 256 x 128", dense_rows(256, 128), 200);
  add_path("dense 4096 x 2048 on two threads", dense_rows(4096, 2048), 10, 2);
  add_path(
      "sparse with 8 entries a row", [] { return std::make_shared<SparsePair<double>>(scattered(100'000, 20'000, 8)); },
      20);
  add_path(
      "Gram matrix of 1000",
      [] {
        return std::make_shared<GramPair<double>>(1000, [](Index n, Index k) { return 1 / (1 + std::pow(n - k, 2)); });
      },
      10);
  add_path(
      "biorthogonal", [] { return std::make_shared<GramPair<double>>(GramPair<double>::biorthogonal(100'000)); }, 1);
  add_path("Toeplitz", shifted(Kernel::spline(1), Points::golden(1 << 18)), 1);
  add_path("running sums", shifted(Kernel::hat(0.13), Points::random(1, 100'000)), 1);
  for (const Index degree : {16, 127, 4095})
    add_path(fmt::format("{} modes", degree), shifted(Kernel::fejer(degree), Points::random(1, 200'000)), 1);
}

}  // namespace kacz::bench
