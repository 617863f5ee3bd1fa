#include "jobs/progress_bar.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

namespace kacz::detail {

std::string ProgressBar::update(std::optional<double> fraction) {
  const double elapsed = std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  if (elapsed < next_) return "";
  next_ = elapsed + (in_place_ ? 0.1 : 10);
  const auto filled = static_cast<std::size_t>(30 * std::clamp(fraction.value_or(0), 0.0, 1.0));
  const std::string line =
      fraction ? fmt::format("[{:<30}] {:3.0f}%  {:.0f} s", std::string(filled, '#'), 100 * *fraction, elapsed)
               : fmt::format("working: {:.0f} s", elapsed);
  if (!in_place_) return line + '\n';
  shown_ = std::max(shown_, line.size());
  return '\r' + line;
}

std::string ProgressBar::clear() { return shown_ == 0 ? "" : fmt::format("\r{:{}}\r", "", std::exchange(shown_, 0)); }

}  // namespace kacz::detail
