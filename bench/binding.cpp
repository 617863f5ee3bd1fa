#include <fmt/format.h>

#include "core/stopwatch.hpp"
#include "shell.hpp"
#include "suite.hpp"

// The Python package. binding.py holds its side.
namespace kacz::bench {
namespace {

Work in_python(const std::string& arguments) {
  return [line = fmt::format("'{0}/../scripts/python' '{0}/binding.py' {1}", KACZ_BENCH_DIR, arguments)] {
    return std::stod(output_of(line));
  };
}

}  // namespace

void add_binding() {
  const std::filesystem::path& folder = scratch_folder();
  const auto system = once([folder] {
    const Matrix<double> a = Random(1, "a").matrix(2048, 512), b = a * Random(1, "x").matrix(512, 1);
    write_matrix(folder / "a.npy", a);
    write_matrix(folder / "b.npy", b);
    return std::pair(Rows<double>(a), b);
  });
  // Like the script, it takes the best of a few, and leaves the caller's matrix as it is.
  add("python/solve/library", [=]() -> Work {
    return [&given = system()] {
      double best = std::numeric_limits<double>::infinity();
      for (int repetition = 0; repetition < 20; ++repetition) {
        detail::Stopwatch stopwatch;
        keep(solve_system<double>(given.first, given.second).x(0, 0));
        best = std::min(best, stopwatch.lap());
      }
      return best;
    };
  });
  add("python/solve/binding", [=] { return system(), in_python(fmt::format("solve '{}'", folder.string())); });
  add({"solving 2048 x 512 in C++; from Python", "python/solve/library", "python/solve/binding", "at most 1.1x"});

  for (const std::string work : {"kacz warped", "gauss warped", "trapezoid warped", "kacz shifted", "gauss shifted",
                                 "kacz kinked", "gauss kinked"})
    add("python/" + work, [=] { return in_python(work); });
  add({"1024 steps of smooth periodic callables; NumPy on Gauss panels", "python/kacz warped", "python/gauss warped",
       "ahead"});
  add({"the same; NumPy on an even grid", "python/kacz warped", "python/trapezoid warped", "ahead"});
  add({"1024 steps of callables that are not periodic; NumPy on Gauss panels", "python/kacz shifted",
       "python/gauss shifted", "ahead"});
  add({"1024 steps of callables with a kink; NumPy on Gauss panels that meet there", "python/kacz kinked",
       "python/gauss kinked"});
}

}  // namespace kacz::bench
