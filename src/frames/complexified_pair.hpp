#pragma once

#include "frames/pair_types.hpp"

namespace kacz::detail {

/// A real pair on complex signals. The real and imaginary parts of an iterate are two iterates of that pair.
class ComplexifiedPair final : public Pair<Complex>, public LinearSteps {
 public:
  explicit ComplexifiedPair(std::shared_ptr<const Pair<double>> real) : real_(std::move(real)) {}

  Index size() const override { return real_->size(); }
  Index dimension() const override { return real_->dimension(); }

  Complex measure(Index n, const Vector<Complex>& x) const override {
    return {real_->measure(n, x.real()), real_->measure(n, x.imag())};
  }

  void add(Index n, Complex c, Vector<Complex>& x) const override {
    Vector<double> psi = Vector<double>::Zero(dimension());
    real_->add(n, 1, psi);
    x += c * psi;
  }

  Vector<Complex> measure_all(const Vector<Complex>& x) const override {
    return real_->measure_all(x.real()) + Complex(0, 1) * real_->measure_all(x.imag());
  }

  const Pair<double>& real() const { return *real_; }

 private:
  std::shared_ptr<const Pair<double>> real_;
};

}  // namespace kacz::detail
