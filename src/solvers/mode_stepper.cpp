#include "fft/fft.hpp"
#include "fft/nufft.hpp"
#include "frames/mode_layout.hpp"
#include "solvers/fast_paths.hpp"
#include "spaces/kernel_data.hpp"

namespace kacz::detail {
namespace {

class ModeStepper : public Stepper<double> {
 public:
  explicit ModeStepper(const KernelPair& pair) : Stepper(pair), shifts_(pair), kernel_(pack_modes(pair.modes())) {}

  std::string_view name() const override { return "modes"; }

  void advance(const StepList<double>& steps) override {
    const auto view = [](Vector<double>& packed) {
      const Index half = packed.size() / 2;
      return simd::Modes{packed[2 * half], packed.data(), packed.data() + half, half};
    };
    simd::Modes x = view(x_);
    simd::mode_steps(view(kernel_), points(steps.n).data(), steps.raw(), x);
    x_[x_.size() - 1] = x.mean;
  }

  void synthesize(std::span<const Index> n, std::span<const double> c, Vector<double>& sum) override {
    if (n.size() < fewest_transformed) return Stepper::synthesize(n, c, sum);
    sum += pack_modes(shifted_sum({points(n).data(), n.size()}, c));
  }

 protected:
  static constexpr std::size_t fewest_transformed = 64;  // steps that are worth an FFT

  const Nufft& nufft() {
    if (!nufft_) nufft_.emplace(shifts_.modes().size() - 1);
    return *nufft_;
  }

  // The modes of Σ c_i h(· − t_i).
  Vector<Complex> shifted_sum(std::span<const double> t, std::span<const double> c) {
    Vector<double> grid = nufft().empty_grid();
    nufft().spread(t, c, grid);
    return shifts_.modes().cwiseProduct(nufft().sums(std::move(grid)));
  }

  // Padded for SIMD.
  std::vector<double> points(std::span<const Index> n) const {
    std::vector<double> t(simd::padded(std::ssize(n)), 0.0);
    std::ranges::transform(n, t.begin(), [this](Index index) { return shifts_.points()[index]; });
    return t;
  }

  const KernelPair& shifts_;

 private:
  Vector<double> kernel_;
  std::optional<Nufft> nufft_;
};

// For a block of B steps: one nonuniform FFT gives x at its points, the triangular solve takes h in closed form, and
// another brings the block into x. A step costs about K log K / B + B / 2.
class BlockStepper final : public ModeStepper {
 public:
  BlockStepper(const KernelPair& pair, Index block)
      : ModeStepper(pair), degree_(pair.modes().size() - 1), block_(block) {}

  std::string_view name() const override { return "nufft-blocks"; }
  Index batch() const override { return 8 * block_; }

  void advance(const StepList<double>& steps) override {
    if (steps.n.size() < fewest_transformed) return ModeStepper::advance(steps);
    Vector<Complex> x = unpack_modes(x_, degree_);
    const Index blocks = (steps.size() + block_ - 1) / block_;
    for (Index i = 0; i < blocks; ++i) {
      const Index first = steps.size() * i / blocks, count = steps.size() * (i + 1) / blocks - first;
      const StepList<double> block = steps.part(first, count);
      const std::vector<double> padded_t = points(block.n);
      const std::span t(padded_t.data(), count);
      std::vector<double> residuals(count), c(padded_t.size(), 0.0);
      nufft().interpolate(nufft().grid(x), t, residuals);
      std::ranges::transform(block.b, residuals, residuals.begin(), std::minus());
      simd::sine_form_steps(*KernelData::of(shifts_.kernel()).sine_form, t.data(),
                            {count, residuals.data(), c.data(), block.rule});
      std::copy_n(c.begin(), count, block.c.begin());
      x += shifted_sum(t, block.c);
    }
    x_ = pack_modes(x);
  }

 private:
  Index degree_;
  Index block_;
};

}  // namespace

std::unique_ptr<Stepper<double>> mode_stepper(const KernelPair& pair) {
  // Rough costs in nanoseconds. Only their ratios matter, and those carry over between processors.
  const auto degree = static_cast<double>(pair.modes().size() - 1);
  const double transforms = 5 * static_cast<double>(fft_size(4 * pair.modes().size() - 4));
  constexpr double entry = 0.25, mode = 0.25;
  const double block = std::max(std::sqrt(2 * transforms / entry), 64.0);
  // Without a closed form an entry costs a hundred times more, and blocks gain nothing on the SIMD pass.
  if (KernelData::of(pair.kernel()).sine_form && transforms / block + entry * block / 2 + 25 < mode * degree) {
    return std::make_unique<BlockStepper>(pair, static_cast<Index>(block));
  }
  return std::make_unique<ModeStepper>(pair);
}

}  // namespace kacz::detail
