#include <fstream>
#include <thread>

#include <fmt/format.h>
#include <fmt/ostream.h>

#include "core/stopwatch.hpp"
#include "shell.hpp"
#include "suite.hpp"

// How the work grows with its size, and whether the default threads ever cost time.
namespace kacz::bench {
namespace {

void add_threads(const std::string& work, const std::function<std::function<void(int threads)>()>& prepare) {
  const auto job = once(prepare);
  for (const bool busy : {false, true}) {
    const std::string name = fmt::format("threads/{}/{}", work, busy ? "busy" : "quiet");
    for (const int threads : {1, 2}) {
      add(fmt::format("{}/{}", name, threads), [=]() -> Work {
        return [=, &run = job()] {
          const std::jthread neighbour([busy](const std::stop_token& token) {
            while (busy && !token.stop_requested()) {
            }
          });
          detail::Stopwatch stopwatch;
          run(threads);
          return stopwatch.lap();
        };
      });
    }
    add({fmt::format("{}, {}: two threads; one", work, busy ? "beside a busy thread" : "quiet"), name + "/2",
         name + "/1", busy ? "0.7x" : "0.95x"});
  }
}

void add_dense_threads(Index rows, Index columns, Index signals, Index sweeps) {
  add_threads(fmt::format("{} x {}, {} sweeps, {} right-hand sides", rows, columns, sweeps, signals), [=] {
    return [=, a = Rows<double>(Random(1, "a").matrix(rows, columns)), pair = std::optional<DensePair<double>>(),
            b = Random(1, "b").matrix(rows, signals)](int threads) mutable {
      const SolverOptions options{.step = {.threads = threads}, .sweeps = sweeps};
      if (signals > 1) return keep(solve_system<double>(a, b, {.solver = options}).x(0, 0));
      if (!pair) pair.emplace(a);
      keep(solve<double>(*pair, b, options).x[0]);
    };
  });
}

// A remark among the entries makes the careful reader take them, line by line.
void add_reading() {
  for (const bool remark : {false, true}) {
    const auto file = once([remark] {
      const auto path = scratch_folder() / (remark ? "remark.mtx" : "plain.mtx");
      const SparseRows<double> a = scattered(200'000, 50'000, 8);
      std::ofstream out(path);
      fmt::print(out, "%%MatrixMarket matrix coordinate real general\n{} {} {}\n{}", a.rows(), a.cols(), a.nonZeros(),
                 remark ? "% a remark\n" : "");
      for (Index i = 0; i < a.rows(); ++i) {
        for (SparseRows<double>::InnerIterator entry(a, i); entry; ++entry)
          fmt::print(out, "{} {} {:.16e}\n", i + 1, entry.col() + 1, entry.value());
      }
      return path;
    });
    add(remark ? "scale/read/careful" : "scale/read/plain", [=] {
      return timed([path = file()] { keep(static_cast<double>(read_matrix(path, {.threads = 2}).rows())); });
    });
  }
  add({"reading 1.6 million Matrix Market entries on two threads; line by line", "scale/read/plain",
       "scale/read/careful", "2x"});
}

}  // namespace

void add_scale() {
  add_dense_threads(2100, 1024, 1, 20);
  add_dense_threads(8192, 2048, 1, 2);
  add_dense_threads(8192, 2048, 1, 20);
  add_dense_threads(200, 100, 4, 100);
  add_dense_threads(2048, 512, 64, 10);
  add_threads("512 steps of a formula", [] {
    return [](int threads) {
      keep(run(find_model("formula"), {{"phi", "exp(2*pi*i*k*(t+t^3/9))"}, {"steps", 512}, {"threads", threads}},
               {.snapshots = false})
               .error);
    };
  });
  add_reading();
  for (const std::string model : {"paley-wiener", "babenko", "kadec"}) {
    for (const int modes : {50'000, 500'000})
      add_command(fmt::format("scale/{}/{}", model, modes),
                  fmt::format("{} --method classical --modes {}", model, modes));
    add({fmt::format("classical `{}`, 10^5 steps; 10^6", model), fmt::format("command/scale/{}/50000", model),
         fmt::format("command/scale/{}/500000", model), "at most 20x"});
  }
  add_command("scale/dual", "kadec --modes 100000");
  add({.work = "peak memory of Kadec's dual with 10^5 modes",
       .ours = "command/scale/dual/memory",
       .target = "1024 MiB",
       .unit = "MiB"});
  for (const std::string arguments :
       {"faber", "learning --kernel spline --points random", "learning --kernel hat --points random",
        "learning --kernel spline", "learning --kernel hat"}) {
    const std::string name = "scale/curve/" + arguments;
    add_command(name, arguments + " --steps 1000000");
    add({fmt::format("10^6 steps of `{}`; their error curve", arguments), "command/" + name + "/steps",
         "command/" + name + "/errors", "at most 2x"});
  }
}

}  // namespace kacz::bench
