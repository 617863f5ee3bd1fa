#pragma once

#include <chrono>
#include <optional>
#include <string>

namespace kacz::detail {

/// The text that shows how far long work has come: a bar that is redrawn in place, or else a line now and then.
class ProgressBar {
 public:
  explicit ProgressBar(bool in_place) : in_place_(in_place), next_(in_place ? 0.5 : 5) {}

  /// What to write now, which is mostly nothing. Without a fraction, only the time shows.
  std::string update(std::optional<double> fraction);
  /// What takes the bar away again.
  std::string clear();

 private:
  bool in_place_;
  double next_;  // in seconds
  std::size_t shown_ = 0;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace kacz::detail
