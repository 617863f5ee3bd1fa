#include <algorithm>
#include <map>

#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include "core/parallel.hpp"
#include "core/stopwatch.hpp"
#include "suite.hpp"

namespace kacz::bench {
namespace {

std::vector<Row>& rows() {
  static std::vector<Row> all;
  return all;
}

// Keeps each benchmark's best repetition: other load on the machine only ever adds time.
class Best final : public benchmark::ConsoleReporter {
 public:
  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      if (run.run_type != Run::RT_Iteration) continue;
      double& best = best_.try_emplace(run.run_name.function_name, 1e300).first->second;
      best = std::min(best, run.counters.at("counted").value);
    }
    std::fputc('.', stderr);
  }

  void print_table() const {
    fmt::print("\n\n| Work | Kacz | Baseline | Ratio | Target | Share of its limit |\n|---|---|---|---|---|---|\n");
    for (const Row& row : rows()) {
      if (!best_.contains(row.ours)) continue;
      const double ours = best_.at(row.ours);
      const auto amount = [&](double value) {
        if (row.unit != "s") return fmt::format("{:.0f} {}", value, row.unit);
        return value < 1 ? fmt::format("{:.3g} ms", 1e3 * value) : fmt::format("{:.3g} s", value);
      };
      const bool compared = best_.contains(row.baseline);
      const double ratio = compared ? best_.at(row.baseline) / ours : 0;
      fmt::print(
          "| {} | {} | {} | {} | {} | {} |\n", row.work, amount(ours), compared ? amount(best_.at(row.baseline)) : "",
          compared ? fmt::format("{:.{}f}x", ratio, ratio < 10 ? 2 : 0) : "", row.target,
          best_.contains(row.limit) ? fmt::format("{:.0f}% of {}", 100 * best_.at(row.limit) / ours, row.limit_name)
                                    : "");
    }
  }

 private:
  std::map<std::string, double> best_;
};

}  // namespace

void add(const std::string& name, const std::function<Work()>& prepare) {
  const auto run = [prepare](benchmark::State& state) {
    const Work work = prepare();
    double total = 0;
    for ([[maybe_unused]] const auto iteration : state) {
      detail::Stopwatch stopwatch;
      const std::optional<double> counted = work();
      total += counted ? *counted : stopwatch.lap();
    }
    state.counters["counted"] = total / static_cast<double>(state.iterations());
  };
  benchmark::RegisterBenchmark(name.c_str(), run)->UseRealTime();
}

void add(Row row) { rows().push_back(std::move(row)); }

Work sampled(double fraction, const std::function<void()>& f) {
  return [=] {
    detail::Stopwatch stopwatch;
    f();
    return stopwatch.lap() / fraction;
  };
}

void keep(double value) { benchmark::DoNotOptimize(value); }

void read_all(const std::vector<std::span<const std::byte>>& blocks, int threads) {
  detail::parallel_for(threads, threads, [&](Index thread) {
    for (const std::span block : blocks) {
      // Several streams at once, since one does not fill the memory bus.
      const auto share = static_cast<Index>(block.size() / sizeof(std::uint64_t) / threads / 4);
      const auto* const words = reinterpret_cast<const std::uint64_t*>(block.data()) + 4 * share * thread;
      std::uint64_t total = 0;
      for (Index i = 0; i < share; ++i) {
        total ^= words[i] ^ words[share + i] ^ words[2 * share + i] ^ words[3 * share + i];
      }
      benchmark::DoNotOptimize(total);
    }
  });
}

}  // namespace kacz::bench

int main(int argc, char** argv) {
  using namespace kacz::bench;
  std::vector<std::string> words{argv[0], "--benchmark_repetitions=5", "--benchmark_min_time=0.1",
                                 "--benchmark_enable_random_interleaving=true"};
  words.insert(words.end(), argv + 1, argv + argc);
  std::vector<char*> arguments(words.size());
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
  auto count = static_cast<int>(arguments.size());
  benchmark::Initialize(&count, arguments.data());
  if (benchmark::ReportUnrecognizedArguments(count, arguments.data())) return 2;

  add_dense();
  add_sparse();
  add_functions();
  add_commands();
  add_formulas();
  add_schedules();
  add_real_data();
  add_binding();
  add_scale();
  Best best;
  benchmark::RunSpecifiedBenchmarks(&best);
  best.print_table();
}
