#include "fft/fft.hpp"
#include "fft/nufft.hpp"
#include "frames/mode_layout.hpp"
#include "solvers/fast_paths.hpp"
#include "spaces/kernel_data.hpp"

namespace kacz::detail {
namespace {

class ModeStepper : public Stepper<double> {
 public:
  ModeStepper(const KernelPair& pair, const StepOptions& options)
      : Stepper(pair, options), shifts_(pair), kernel_(pack_modes(pair.modes())) {}

  std::string_view name() const override { return "modes"; }

  void advance(std::span<const Index> n, std::span<const double> b, std::span<double> c) override {
    const auto view = [](Vector<double>& packed) {
      const Index half = packed.size() / 2;
      return simd::Modes{packed[2 * half], packed.data(), packed.data() + half, half};
    };
    simd::Modes x = view(x_);
    simd::mode_steps(view(kernel_), points(n).data(), raw(b, c), x);
    x_[x_.size() - 1] = x.mean;
  }

 protected:
  // Padded for SIMD.
  std::vector<double> points(std::span<const Index> n) const {
    std::vector<double> t(simd::padded(std::ssize(n)), 0.0);
    std::ranges::transform(n, t.begin(), [this](Index index) { return shifts_.points()[index]; });
    return t;
  }

  const KernelPair& shifts_;

 private:
  Vector<double> kernel_;
};

// For a block of B steps: one nonuniform FFT gives x at its points, the triangular solve takes h in closed form, and
// another brings the block into x. A step costs about K log K / B + B / 2.
class BlockStepper final : public ModeStepper {
 public:
  BlockStepper(const KernelPair& pair, const StepOptions& options, Index block)
      : ModeStepper(pair, options), degree_(pair.modes().size() - 1), block_(block), nufft_(degree_) {}

  std::string_view name() const override { return "nufft-blocks"; }
  Index batch() const override { return 8 * block_; }

  void advance(std::span<const Index> n, std::span<const double> b, std::span<double> c) override {
    if (n.size() < 64) return ModeStepper::advance(n, b, c);
    Vector<Complex> x = unpack_modes(x_, degree_);
    const std::size_t blocks = (n.size() + block_ - 1) / block_;
    for (std::size_t i = 0; i < blocks; ++i) {
      const std::size_t first = n.size() * i / blocks, count = n.size() * (i + 1) / blocks - first;
      const std::vector<double> padded_t = points(n.subspan(first, count));
      const std::span t(padded_t.data(), count);
      std::vector<double> residuals(count), steps(padded_t.size(), 0.0);
      nufft_.interpolate(nufft_.grid(x), t, residuals);
      std::ranges::transform(b.subspan(first, count), residuals, residuals.begin(), std::minus());
      simd::sine_form_steps(*KernelData::of(shifts_.kernel()).sine_form, t.data(), raw(residuals, steps));
      std::copy_n(steps.begin(), count, c.subspan(first).begin());

      Vector<double> grid = nufft_.empty_grid();
      nufft_.spread(t, steps, grid);
      x += shifts_.modes().cwiseProduct(nufft_.sums(std::move(grid)));
    }
    x_ = pack_modes(x);
  }

 private:
  Index degree_;
  Index block_;
  Nufft nufft_;
};

}  // namespace

std::unique_ptr<Stepper<double>> mode_stepper(const KernelPair& pair, const StepOptions& options) {
  // Rough costs in nanoseconds. Only their ratios matter, and those carry over between processors.
  const auto degree = static_cast<double>(pair.modes().size() - 1);
  const double transforms = 5 * static_cast<double>(fft_size(4 * pair.modes().size() - 4));
  constexpr double entry = 0.25, mode = 0.25;
  const double block = std::max(std::sqrt(2 * transforms / entry), 64.0);
  // Without a closed form an entry costs a hundred times more, and blocks gain nothing on the SIMD pass.
  if (KernelData::of(pair.kernel()).sine_form && transforms / block + entry * block / 2 + 25 < mode * degree) {
    return std::make_unique<BlockStepper>(pair, options, static_cast<Index>(block));
  }
  return std::make_unique<ModeStepper>(pair, options);
}

}  // namespace kacz::detail
