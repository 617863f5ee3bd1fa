#include "solvers/fast_paths.hpp"

namespace kacz::detail {
namespace {

class ComplexifiedStepper final : public Stepper<Complex> {
 public:
  ComplexifiedStepper(const ComplexifiedPair& pair, const StepOptions& options)
      : Stepper(pair), real_(make_stepper(pair.real(), options)), imaginary_(make_stepper(pair.real(), options)) {}

  std::string_view name() const override { return real_->name(); }
  Index batch() const override { return real_->batch(); }

  void advance(const StepList<Complex>& steps) override {
    if (steps.rule.threshold != 0 || steps.rule.gates != nullptr) {
      x();
      Stepper::advance(steps);
      return restart(x_);
    }
    const auto take = [&](Stepper<double>& part, const Vector<double>& measurements) {
      Vector<double> found(measurements.size());
      part.advance({steps.n, {measurements.data(), steps.n.size()}, {found.data(), steps.n.size()}, steps.rule});
      return found;
    };
    const Eigen::Map<const Vector<Complex>> b(steps.b.data(), steps.size());
    Eigen::Map<Vector<Complex>> c(steps.c.data(), steps.size());
    c.real() = take(*real_, b.real());
    c.imag() = take(*imaginary_, b.imag());
  }

  void synthesize(std::span<const Index> n, std::span<const Complex> c, Vector<Complex>& sum) override {
    const auto added = [&](const Vector<double>& coefficients, Vector<double> part) {
      real_->synthesize(n, {coefficients.data(), n.size()}, part);
      return part;
    };
    const Eigen::Map<const Vector<Complex>> all(c.data(), std::ssize(c));
    sum.real() = added(all.real(), sum.real());
    sum.imag() = added(all.imag(), sum.imag());
  }

  const Vector<Complex>& x() override {
    x_.real() = real_->x();
    x_.imag() = imaginary_->x();
    return x_;
  }

  void restart(const Vector<Complex>& x) override {
    real_->restart(x.real());
    imaginary_->restart(x.imag());
  }

 private:
  std::unique_ptr<Stepper<double>> real_;
  std::unique_ptr<Stepper<double>> imaginary_;
};

}  // namespace

std::unique_ptr<Stepper<Complex>> complexified_stepper(const ComplexifiedPair& pair, const StepOptions& options) {
  return options.threshold == 0 ? std::make_unique<ComplexifiedStepper>(pair, options) : nullptr;
}

}  // namespace kacz::detail
