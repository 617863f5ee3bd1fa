#include "solvers/ordering.hpp"

#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/text.hpp"

namespace kacz {

std::string_view name(Order order) {
  constexpr std::array names{"cyclic", "symmetric", "random", "weighted", "shuffle", "greedy"};
  return names.at(static_cast<std::size_t>(order));
}

namespace detail {

std::vector<std::string> order_names() {
  std::vector<std::string> names;
  for (int order = 0; order <= static_cast<int>(Order::greedy); ++order) {
    names.emplace_back(name(static_cast<Order>(order)));
  }
  return names;
}

Order order_named(const std::string& text) {
  const std::vector<std::string> names = order_names();
  const auto found = std::ranges::find(names, text);
  if (found == names.end()) throw OptionError("order", unknown("order", text, names));
  return static_cast<Order>(found - names.begin());
}

void check_weights(const std::vector<double>& weights, Index size) {
  if (std::ssize(weights) != size) {
    throw OptionError("weights", fmt::format("expected {} weights, got {}", size, weights.size()));
  }
  const auto bad = std::ranges::find_if(weights, [](double weight) { return !(weight >= 0) || std::isinf(weight); });
  if (bad != weights.end()) {
    throw OptionError("weights", fmt::format("weight {} is {}; expected 0 or more", bad - weights.begin() + 1, *bad));
  }
  if (std::ranges::max(weights) == 0) throw OptionError("weights", "every weight is zero");
}

Index step_limit(const SolverOptions& options, Index size) {
  if (options.steps) {
    if (*options.steps >= 0 && *options.steps <= limits::steps) return *options.steps;
    throw OptionError("steps", fmt::format("expected 0 to {}, got {}", limits::steps, *options.steps));
  }
  if (options.sweeps < 0) throw OptionError("sweeps", fmt::format("expected 0 or more, got {}", options.sweeps));
  return std::min(options.sweeps, limits::steps / size) * size;
}

Index averaging_start(const SolverOptions& options) {
  if (options.average_from.value_or(0) < 0)
    throw OptionError("average-from", fmt::format("expected 0 or more, got {}", *options.average_from));
  return options.average_from.value_or(std::numeric_limits<Index>::max());
}

std::optional<std::string> refinement_in(const SolverOptions& options) {
  if (options.schedule) return "schedule";
  if (options.average_from) return "average-from";
  return options.quantile ? std::optional("quantile") : std::nullopt;
}

Ordering::Ordering(Index size, const SolverOptions& options)
    : size_(size), order_(options.order), random_(options.seed, "order") {
  if (order_ == Order::weighted) {
    check_weights(options.weights, size);
    const double largest = std::ranges::max(options.weights);
    double total = 0;
    for (const double weight : options.weights) cumulative_.push_back(total += weight / largest);
  } else if (order_ == Order::shuffle) {
    permutation_.resize(size);
    std::iota(permutation_.begin(), permutation_.end(), 0);
  }
}

Index Ordering::draw(Index step) {
  const double u = random_.uniform(step);
  const auto below = [u](Index count) { return static_cast<Index>(u * static_cast<double>(count)); };
  if (order_ == Order::random) return below(size_);
  if (order_ == Order::weighted) {
    return std::ranges::upper_bound(cumulative_, u * cumulative_.back()) - cumulative_.begin();
  }
  const Index place = step % size_;  // Fisher and Yates's shuffle, one place at a time
  std::swap(permutation_[place], permutation_[place + below(size_ - place)]);
  return permutation_[place];
}

void Ordering::fill(std::span<Index> indices) {
  if (order_ != Order::cyclic && order_ != Order::symmetric) {
    for (Index& index : indices) index = draw(step_++);
    return;
  }
  while (!indices.empty()) {
    const Index place = step_ % size_, count = std::min(size_ - place, std::ssize(indices));
    const bool backward = order_ == Order::symmetric && step_ / size_ % 2 == 1;
    for (Index i = 0; i < count; ++i) indices[i] = backward ? size_ - 1 - place - i : place + i;
    indices = indices.subspan(count);
    step_ += count;
  }
}

}  // namespace detail
}  // namespace kacz
