#include "solvers/fast_paths.hpp"

namespace kacz::detail {
namespace {

class ComplexifiedStepper final : public Stepper<Complex> {
 public:
  ComplexifiedStepper(const ComplexifiedPair& pair, const StepOptions& options)
      : Stepper(pair, options),
        real_(make_stepper(pair.real(), options)),
        imaginary_(make_stepper(pair.real(), options)) {}

  std::string_view name() const override { return real_->name(); }
  Index batch() const override { return real_->batch(); }

  void advance(std::span<const Index> n, std::span<const Complex> b, std::span<Complex> c) override {
    const Eigen::Map<const Vector<Complex>> all(b.data(), std::ssize(b));
    const auto steps = [&](Stepper<double>& part, const Vector<double>& measurements) {
      Vector<double> coefficients(measurements.size());
      part.advance(n, {measurements.data(), n.size()}, {coefficients.data(), n.size()});
      return coefficients;
    };
    Eigen::Map<Vector<Complex>> result(c.data(), all.size());
    result.real() = steps(*real_, all.real());
    result.imag() = steps(*imaginary_, all.imag());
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
