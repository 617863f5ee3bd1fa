#include <filesystem>
#include <fstream>

#include <Eigen/IterativeLinearSolvers>
#include <fmt/format.h>
#include <fmt/ostream.h>

#include "core/stopwatch.hpp"
#include "shell.hpp"
#include "suite.hpp"

// Least squares against Eigen's conjugate gradients, and tuning against one sweep.
namespace kacz::bench {
namespace {

constexpr double accuracy = 1e-8;

// b = A x + r with A* r = 0, so x is the solution. Rows come in equal pairs whose noise cancels.
template <class Storage>
struct Fitting {
  Fitting(const Storage& twice, const Vector<double>& scales)
      : a(twice), norms(scales), x(Random(2, "x").matrix(a.cols(), 1).cwiseQuotient(scales)), b(a * x) {
    const Vector<double> noise = 0.01 * b.norm() * Random(3, "noise").matrix(a.rows() / 2, 1).normalized();
    b.head(noise.size()) += noise;
    b.tail(noise.size()) -= noise;
  }

  bool is_solved_by(const Vector<double>& found) const {
    return (found - x).cwiseProduct(norms).norm() <= accuracy * x.cwiseProduct(norms).norm();
  }

  Storage a;
  Vector<double> norms, x, b;
};

// A solver prepares one run, which is not timed. Each side gets the loosest tolerance, in steps of a quarter of a
// decade, at which it reaches the accuracy.
template <class Problem, class Solver>
void add_side(const std::string& name, const Problem& problem, const Solver& solver) {
  const auto tolerance = once([=] {
    for (int step = 1; step < 80; ++step) {
      const double tried = std::pow(10.0, -step / 4.0);
      if (problem().is_solved_by(solver(problem(), tried)())) return tried;
    }
    throw std::runtime_error(name + " does not reach the accuracy");
  });
  add(name, [=]() -> Work {
    return [=, loosest = tolerance()] {
      auto run = solver(problem(), loosest);
      detail::Stopwatch stopwatch;
      keep(run()[0]);
      return stopwatch.lap();
    };
  });
}

// Hands a matrix over as the command does. Eigen 3.4 would copy a sparse one that is moved.
template <class Storage>
SystemMatrix<double> handed_over(Storage& a) {
  SystemMatrix<double> matrix(std::in_place_type<Storage>);
  std::get<Storage>(matrix).swap(a);
  return matrix;
}

template <class Make>
void add_fitting(const std::string& work, const Make& make) {
  const auto problem = once(make);
  const std::string name = "least-squares/" + work;
  add_side(name + "/kacz", problem, [](const auto& given, double tolerance) {
    return [&given, tolerance, a = given.a]() mutable -> Vector<double> {
      return solve_system<double>(handed_over(a), given.b,
                                  {.method = SystemMethod::least_squares,
                                   .solver = {.step = {.threads = 1}, .sweeps = 100'000, .tolerance = tolerance}})
          .x;
    };
  });
  add_side(name + "/eigen", problem, [](const auto& given, double tolerance) {
    return [&given, tolerance]() -> Vector<double> {
      Eigen::setNbThreads(1);
      Eigen::LeastSquaresConjugateGradient<decltype(given.a)> solver(given.a);
      return solver.setTolerance(tolerance).setMaxIterations(100'000).solve(given.b);
    };
  });
  add({"least squares, " + work + "; Eigen", name + "/kacz", name + "/eigen", "2x"});
}

SparseRows<double> doubled(const SparseRows<double>& half) {
  SparseRows<double> all(2 * half.rows(), half.cols());
  all.topRows(half.rows()) = half;
  all.bottomRows(half.rows()) = half;
  return all;
}

// The height differences along the edges of a square grid, and the height of one corner.
SparseRows<double> levelling(Index side) {
  Triplets entries{{0, 0, 1}};
  int row = 1;
  for (Index point = 0; point < side * side; ++point) {
    for (const Index next : {point % side + 1 < side ? point + 1 : side * side, point + side}) {
      if (next >= side * side) continue;
      entries.emplace_back(row, point, -1);
      entries.emplace_back(row++, next, 1);
    }
  }
  return assembled(row, side * side, entries);
}

Vector<double> decades(Index count, double most) {
  const Random random(4, "scales");
  return Vector<double>::NullaryExpr(count, [&](Index n) { return std::pow(10.0, most * random.uniform(n)); });
}

void add_tuning() {
  const auto file = once([] {
    const std::filesystem::path path = scratch_folder() / "samples.csv";
    std::ofstream out(path);
    const Random random(5, "times"), noise(5, "noise");
    for (Index n = 0; n < 1'000'000; ++n) {
      const double t = 0.01 * (static_cast<double>(n) + random.uniform(n));
      fmt::print(out, "{:.5f},{:.4f}\n", t, std::exp(std::sin(t)) + 0.3 * noise.normal(n));
    }
    return path.string();
  });
  for (const std::string option : {"", " --sweeps 1"}) {
    add("tuning/learn" + option, [=] {
      return timed([line = fmt::format("{} learn '{}' --period 6.283185307179586{} 2>&1", KACZ_COMMAND, file(),
                                       option)] { output_of(line); });
    });
  }
  add({"`kacz learn` on 10^6 samples, one sweep; tuned", "tuning/learn --sweeps 1", "tuning/learn", "at most 8x"});
}

}  // namespace

void add_real_data() {
  add_fitting("dense 4096 x 1024", [] {
    return Fitting<Rows<double>>(Random(1, "a").matrix(2048, 1024).replicate(2, 1), Vector<double>::Ones(1024));
  });
  add_fitting("a levelling network of 100 x 100 points",
              [] { return Fitting<SparseRows<double>>(doubled(levelling(100)), Vector<double>::Ones(10'000)); });
  add_fitting("sparse 20000 x 2500 with rows over 2 decades and columns over 6", [] {
    const Vector<double> scales = decades(2500, 6);
    return Fitting<SparseRows<double>>(
        doubled(decades(10'000, 2).reverse().asDiagonal() * scattered(10'000, 2500, 8) * scales.asDiagonal()), scales);
  });
  add_fitting("dense 2048 x 512, scaled likewise", [] {
    const Vector<double> scales = decades(512, 6);
    const Matrix<double> half =
        decades(1024, 2).reverse().asDiagonal() * Random(1, "a").matrix(1024, 512) * scales.asDiagonal();
    return Fitting<Rows<double>>(half.replicate(2, 1), scales);
  });
  add_tuning();
}

}  // namespace kacz::bench
