#pragma once

#include <functional>
#include <span>

#include <kacz/core/definitions.hpp>
#include <kacz/core/types.hpp>

namespace kacz {

/// A factor on the relaxation of each step n = 0, 1, 2, …. By default it is 1.
class Schedule {
 public:
  Schedule() = default;
  /// The function may be called more than once for a step, and from several threads.
  explicit Schedule(std::function<double(Index n)> factor);
  /// An expression in n, such as "(n+1)^-0.5". It is far quicker than a callable.
  static Schedule from_expression(const std::string& expression, const Definitions& definitions = {});

  /// False for the default.
  explicit operator bool() const { return fill_ != nullptr; }

  /// The factor of one step. Throws where it is negative or not finite.
  double operator()(Index n) const;
  /// Those of the steps from `first` on.
  void fill(Index first, std::span<double> factors) const;

 private:
  std::function<void(Index first, std::span<double>)> fill_;
};

}  // namespace kacz
