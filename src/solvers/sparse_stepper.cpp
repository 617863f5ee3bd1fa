#include "frames/row_view.hpp"
#include "solvers/fast_paths.hpp"

namespace kacz::detail {
namespace {

template <Scalar S>
class SparseStepper final : public Stepper<S> {
 public:
  explicit SparseStepper(const SparsePair<S>& pair) : Stepper<S>(pair), sparse_(pair) {}

  std::string_view name() const override { return "sparse"; }

  void advance(const StepList<S>& steps) override {
    const SparseRows<S>&phi = sparse_.phi(), &directions = sparse_.directions();
    const S* const scales = sparse_.scales().data();
    S* const x = this->x_.data();
    if constexpr (is_complex<S>) {
      for (Index i = 0; i < steps.size(); ++i) {
        const Index n = steps.n[i];
        row_view(directions, n).add(times(steps.solve(i, row_view(phi, n).measure(x)), scales[n]), x);
      }
    } else {
      const auto compressed = [](const SparseRows<S>& rows) {
        return simd::CompressedRows{rows.outerIndexPtr(), rows.innerIndexPtr(), rows.valuePtr(), rows.cols()};
      };
      simd::sparse_steps(compressed(phi), compressed(directions), scales, steps.n.data(), steps.raw(), x);
    }
  }

 private:
  const SparsePair<S>& sparse_;
};

}  // namespace

template <Scalar S>
std::unique_ptr<Stepper<S>> sparse_stepper(const SparsePair<S>& pair) {
  return std::make_unique<SparseStepper<S>>(pair);
}

template std::unique_ptr<Stepper<double>> sparse_stepper(const SparsePair<double>&);
template std::unique_ptr<Stepper<Complex>> sparse_stepper(const SparsePair<Complex>&);

}  // namespace kacz::detail
