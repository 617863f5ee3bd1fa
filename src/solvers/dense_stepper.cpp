#include <atomic>
#include <bit>
#include <thread>

#include <omp.h>

#include "core/memory.hpp"
#include "core/numbers.hpp"
#include "core/stopwatch.hpp"
#include "solvers/fast_paths.hpp"
#include "solvers/pacer.hpp"

namespace kacz::detail {
namespace {

template <Scalar S>
class FusedStepper : public Stepper<S> {
 public:
  explicit FusedStepper(const DensePair<S>& pair) : Stepper<S>(pair), dense_(pair) {}

  std::string_view name() const override { return "dense"; }

  void advance(const StepList<S>& steps) override {
    const auto doubles = [](const S* data) { return reinterpret_cast<const double*>(data); };
    const simd::DenseRows rows{doubles(dense_.phi().data()), doubles(dense_.directions().data()),
                               doubles(dense_.scales().data()), dense_.dimension()};
    const auto take = is_complex<S> ? simd::dense_complex_steps : simd::dense_real_steps;
    take(rows, steps.n.data(), steps.raw(), reinterpret_cast<double*>(this->x_.data()));
  }

 protected:
  const DensePair<S>& dense_;
};

constexpr Index most_parts = 16;
constexpr Index least_part = 4096;              // bytes of a row, which pay for one exchange between threads
constexpr Index least_matrix = Index{1} << 24;  // bytes; a smaller one stays in one core's cache

// Each row is cut into parts, and threads share those out. After each step they exchange the parts' products. The parts
// depend on the row alone, so the digits are the same whoever takes them.
template <Scalar S>
class SplitStepper final : public FusedStepper<S> {
 public:
  SplitStepper(const DensePair<S>& pair, Index parts, int threads)
      : FusedStepper<S>(pair), parts_(parts), threads_(threads) {}

  std::string_view name() const override { return threads_ > 1 ? "dense-blocks" : "dense"; }

  void advance(const StepList<S>& steps) override {
    for (Index done = 0; done < steps.size();) {
      const StepList<S> rest = steps.part(done, steps.size() - done);
      const bool together = threads_ > 1 && rest.size() >= fewest_steps && pacer_.favours_team();
      Stopwatch stopwatch;
      Index taken = 0;
      for (Post& post : posts_) post.step = -1;
      if (together) {
#pragma omp parallel num_threads(threads_)
        {
          const Index count = take(rest, omp_get_thread_num(), omp_get_num_threads());
          if (omp_get_thread_num() == 0) taken = count;
        }
      } else {
        taken = take(rest, 0, 1);
      }
      if (rest.size() >= fewest_steps) pacer_.note(together, static_cast<double>(taken), stopwatch.lap());
      done += taken;
    }
  }

 private:
  static constexpr Index fewest_steps = 32;

  // What one thread tells the others of a step.
  struct alignas(128) Post {
    std::atomic<Index> step;
    bool was_kept_waiting = false;
    std::array<S, most_parts> products{};
  };

  Index edge(Index part) const { return part == parts_ ? this->x_.size() : this->x_.size() * part / parts_ / 8 * 8; }

  S pass(Index part, S c, Index along, Index against) {
    const auto doubles = [first = edge(part)](const S* row) { return reinterpret_cast<const double*>(row + first); };
    const auto [re, im] = simd::dense_pass(
        is_complex<S>, {std::real(c), std::imag(c)}, doubles(&this->dense_.directions()(along, 0)),
        doubles(&this->dense_.phi()(against, 0)), (edge(part + 1) - edge(part)) * (is_complex<S> ? 2 : 1),
        reinterpret_cast<double*>(this->x_.data() + edge(part)));
    return narrow<S>({re, im});
  }

  // Returns whether that took so long that the other thread cannot have been running.
  static bool await(const Post& post, Index step) {
    constexpr int patience = 200'000;  // looks, about a tenth of a millisecond
    for (int looks = 0; looks < patience; ++looks) {
      if (post.step.load(std::memory_order_acquire) == step) return false;
    }
    while (post.step.load(std::memory_order_acquire) != step) std::this_thread::yield();
    return true;
  }

  // One thread's share of the steps. All stop early, and at the same step, once one was kept waiting.
  Index take(const StepList<S>& steps, Index thread, Index team) {
    const auto share = [&](Index of) { return parts_ * of / team; };
    const Index first = share(thread), end = share(thread + 1);
    S pending = 0;
    Index i = 0;
    for (bool waited = false, stops = false; i < steps.size() && !stops; ++i) {
      const std::span round(&posts_[i % 2 * most_parts], team);  // two sets in turn, so that none is read too late
      Post& mine = round[thread];
      for (Index part = first; part < end; ++part)
        mine.products[part - first] = pass(part, pending, steps.n[std::max<Index>(i - 1, 0)], steps.n[i]);
      mine.was_kept_waiting = waited;
      mine.step.store(i, std::memory_order_release);
      if (team > 1 && i + 1 < steps.size()) fetch(&this->dense_.phi()(steps.n[i + 1], edge(first)));
      S product = 0;
      for (Index other = 0; other < team; ++other) {
        if (await(round[other], i) && i > 0) waited = true;  // the first step waits for the others to wake
        stops = stops || round[other].was_kept_waiting;
        for (Index k = 0, count = share(other + 1) - share(other); k < count; ++k) product += round[other].products[k];
      }
      const S c = coefficient(steps.b[i] - product, steps.rule, i);
      if (thread == 0) steps.c[i] = c;
      pending = c * this->dense_.scales()[steps.n[i]];
    }
    for (Index part = first; part < end; ++part) pass(part, pending, steps.n[i - 1], steps.n[i - 1]);
    return i;
  }

  // The start of the next row comes from memory while the products are exchanged.
  static void fetch(const S* row) {
    for (std::size_t byte = 0; byte < 1024; byte += 64) __builtin_prefetch(reinterpret_cast<const char*>(row) + byte);
  }

  Index parts_;
  int threads_;
  Pacer pacer_;
  std::array<Post, 2 * most_parts> posts_;
};

}  // namespace

template <Scalar S>
std::unique_ptr<Stepper<S>> dense_stepper(const DensePair<S>& pair, int most_threads) {
  const Index row_bytes = pair.dimension() * static_cast<Index>(sizeof(S));
  if (row_bytes < 2 * least_part || row_bytes * pair.size() <= least_matrix)
    return std::make_unique<FusedStepper<S>>(pair);
  const auto parts =
      static_cast<Index>(std::bit_floor(static_cast<std::size_t>(std::min(row_bytes / least_part, most_parts))));
  return std::make_unique<SplitStepper<S>>(
      pair, parts, affordable_threads(std::min({most_threads, omp_get_num_procs(), static_cast<int>(parts)})));
}

template std::unique_ptr<Stepper<double>> dense_stepper(const DensePair<double>&, int);
template std::unique_ptr<Stepper<Complex>> dense_stepper(const DensePair<Complex>&, int);

}  // namespace kacz::detail
