#include <omp.h>

#include "core/interrupt.hpp"
#include "core/numbers.hpp"
#include "solvers/block_grams.hpp"
#include "solvers/fast_paths.hpp"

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

constexpr Index width = 32;  // rows of a block

template <Scalar S>
using Numbers = Eigen::Matrix<S, width, 1>;

// ⟨x, row⟩ for each row. The imaginary part is the real one for −ix.
template <Scalar S>
Numbers<S> products(const simd::Block& block, const Eigen::Map<Vector<S>>& x) {
  Numbers<double> real = Numbers<double>::Zero(), imaginary = real;
  simd::block_products(block, reinterpret_cast<const double*>(x.data()), real.data());
  if constexpr (is_complex<S>) {
    const Vector<S> turned = S(0, -1) * x;
    simd::block_products(block, reinterpret_cast<const double*>(turned.data()), imaginary.data());
    return real + S(0, 1) * imaginary;
  } else {
    return real;
  }
}

// x += Σ factors[r] · row r.
template <Scalar S>
void update(const simd::Block& block, const Numbers<S>& factors, Eigen::Map<Vector<S>> x) {
  simd::block_update(block, Numbers<double>(factors.real()).data(), reinterpret_cast<double*>(x.data()));
  if constexpr (is_complex<S>) {
    Vector<S> turned = Vector<S>::Zero(x.size());
    simd::block_update(block, Numbers<double>(factors.imag()).data(), reinterpret_cast<double*>(turned.data()));
    x += S(0, 1) * turned;
  }
}

// Each thread owns a range of columns. For a block of rows they form partial inner products and meet once; then each
// solves the small triangular system for itself and updates its own range.
template <Scalar S>
class SplitStepper : public FusedStepper<S> {
 public:
  SplitStepper(const DensePair<S>& pair, int threads) : FusedStepper<S>(pair), threads_(threads), grams_(pair, width) {}

  std::string_view name() const override { return "dense-blocks"; }

  void advance(const StepList<S>& steps) override {
    const std::span<const Index> n = steps.n;
    std::vector<Index> starts{0};
    while (starts.back() < std::ssize(n)) starts.push_back(starts.back() + grams_.run(n.subspan(starts.back())));
    const Index runs = std::ssize(starts) - 1;
    if (std::ssize(n) < runs * width / 2) return FusedStepper<S>::advance(steps);  // scattered rows

    std::vector<Index> blocks(runs);
    for (Index r = 0; r < runs; ++r) blocks[r] = grams_.first(n[starts[r]]);
    std::ranges::sort(blocks);
    blocks.erase(std::unique(blocks.begin(), blocks.end()), blocks.end());

    const SerialBlas serial;
    Matrix<S> partial(width, 2 * threads_);  // two sets in turn, so that one barrier a block is enough
#pragma omp parallel num_threads(threads_)
    {
      const InterruptScope unheeded(nullptr);  // no exception may leave the region
#pragma omp for
      for (const Index first : blocks) grams_.around(first);
      for (Index r = 0; r < runs; ++r) {
        run_block(steps.part(starts[r], starts[r + 1] - starts[r]),
                  partial.middleCols(r % 2 * threads_, omp_get_num_threads()));
      }
    }
  }

 private:
  void run_block(const StepList<S>& steps, Eigen::Ref<Matrix<S>> partial) {
    const std::span<const Index> n = steps.n;
    const DensePair<S>& pair = this->dense_;
    const Index thread = omp_get_thread_num();
    const auto edge = [&](Index i) {
      return i == partial.cols() ? pair.dimension() : pair.dimension() * i / partial.cols() / 8 * 8;
    };
    const Index left = edge(thread), columns = edge(thread + 1) - left;
    const Index first = grams_.first(n[0]), count = grams_.count(n[0]);
    const auto mine = [&](const Rows<S>& rows) {
      constexpr Index parts = is_complex<S> ? 2 : 1;
      return simd::Block{reinterpret_cast<const double*>(&rows(first, left)), count, parts * columns,
                         parts * rows.cols()};
    };
    const auto x = Eigen::Map<Vector<S>>(this->x_.data() + left, columns);

    partial.col(thread) = products<S>(mine(pair.phi()), x);
#pragma omp barrier
    Numbers<S> values = partial.rowwise().sum(), sums = Numbers<S>::Zero();
    const Matrix<S>& gram = grams_.around(first);
    for (Index i = 0; i < steps.size(); ++i) {
      const S step = coefficient(steps.b[i] - values[n[i] - first], steps.rule, i);
      values.head(count) += step * gram.col(n[i] - first);
      sums[n[i] - first] += step * pair.scales()[n[i]];
      if (thread == 0) steps.c[i] = step;
    }
    update<S>(mine(pair.directions()), sums, x);
  }

  int threads_;
  BlockGrams<S> grams_;
};

}  // namespace

template <Scalar S>
std::unique_ptr<Stepper<S>> dense_stepper(const DensePair<S>& pair, int most_threads) {
  // A thread pays for its barriers with 4 KiB of each row, and only where the matrix is beyond one core's cache.
  const Index row_bytes = pair.dimension() * static_cast<Index>(sizeof(S));
  const auto threads = static_cast<int>(std::min<Index>({most_threads, omp_get_num_procs(), row_bytes / 4096}));
  if (threads > 1 && row_bytes * pair.size() > (Index{1} << 24)) {
    return std::make_unique<SplitStepper<S>>(pair, threads);
  }
  return std::make_unique<FusedStepper<S>>(pair);
}

template std::unique_ptr<Stepper<double>> dense_stepper(const DensePair<double>&, int);
template std::unique_ptr<Stepper<Complex>> dense_stepper(const DensePair<Complex>&, int);

}  // namespace kacz::detail
