#pragma once

#include "expression/structure.hpp"

// Expressions in the index n = 0, 1, 2, … and its frequency k = 0, 1, −1, ….
namespace kacz::detail {

/// A sequence of numbers.
class IndexedNumbers {
 public:
  explicit IndexedNumbers(Source source);

  Complex operator[](Index n) const;
  Vector<Complex> first(Index count) const;
  /// Those from n = `from` on, to about 14 digits. Throws where one is complex.
  void fill(Index from, std::span<double> values) const;

 private:
  Source source_;
  std::optional<Expression> in_n_;  // where one tree serves every n
};

/// A sequence of functions of t.
class IndexedFunctions {
 public:
  explicit IndexedFunctions(Source source);

  /// A function of x = t / period.
  Expression operator[](Index n) const;

  bool is_real() const { return real_; }
  double period() const { return source_.period; }
  /// The one tree, with n as its parameter, where there is one for every n.
  const std::optional<Expression>& tree() const { return in_n_; }
  /// See structure.hpp. The parameter is n.
  const std::optional<WaveForm>& waves() const { return waves_; }
  std::optional<ShiftForm> shifts() const { return in_n_ ? shift_form(*in_n_) : std::nullopt; }

 private:
  Source source_;
  std::optional<Expression> in_n_;
  std::optional<WaveForm> waves_;
  bool real_ = false;
};

}  // namespace kacz::detail
