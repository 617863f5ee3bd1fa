#include "frames/row_view.hpp"
#include "solvers/fast_paths.hpp"

namespace kacz::detail {
namespace {

template <Scalar S>
class SparseStepper final : public Stepper<S> {
 public:
  SparseStepper(const SparsePair<S>& pair, const StepOptions& options) : Stepper<S>(pair, options), sparse_(pair) {}

  std::string_view name() const override { return "sparse"; }

  void advance(std::span<const Index> n, std::span<const S> b, std::span<S> c) override {
    const SparseRows<S>&phi = sparse_.phi(), &directions = sparse_.directions();
    const S* const scales = sparse_.scales().data();
    S* const x = this->x_.data();
    if constexpr (is_complex<S>) {
      for (std::size_t i = 0; i < n.size(); ++i) {
        c[i] = coefficient(b[i] - row_view(phi, n[i]).measure(x), this->options_);
        row_view(directions, n[i]).add(times(c[i], scales[n[i]]), x);
      }
    } else {
      const auto compressed = [](const SparseRows<S>& rows) {
        return simd::CompressedRows{rows.outerIndexPtr(), rows.innerIndexPtr(), rows.valuePtr()};
      };
      simd::sparse_steps(compressed(phi), compressed(directions), scales, n.data(), this->raw(b, c), x);
    }
  }

 private:
  const SparsePair<S>& sparse_;
};

}  // namespace

template <Scalar S>
std::unique_ptr<Stepper<S>> sparse_stepper(const SparsePair<S>& pair, const StepOptions& options) {
  return std::make_unique<SparseStepper<S>>(pair, options);
}

template std::unique_ptr<Stepper<double>> sparse_stepper(const SparsePair<double>&, const StepOptions&);
template std::unique_ptr<Stepper<Complex>> sparse_stepper(const SparsePair<Complex>&, const StepOptions&);

}  // namespace kacz::detail
