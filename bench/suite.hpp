#pragma once

#include <functional>
#include <string>

#include <kacz/kacz.hpp>

namespace kacz::bench {

/// Does the work once. It returns the seconds that count, where those are not simply the time it took: a sampled
/// baseline scales up, and a memory benchmark returns MiB.
using Work = std::function<std::optional<double>()>;

/// Registers a benchmark. `prepare` runs before each repetition and is not timed.
void add(const std::string& name, const std::function<Work()>& prepare);

/// The usual kind of work, which counts as it is.
template <class F>
Work timed(F f) {
  return [f = std::move(f)]() mutable -> std::optional<double> {
    f();
    return std::nullopt;
  };
}

/// Work that does a fraction of the job, and counts as all of it.
Work sampled(double fraction, const std::function<void()>& f);

/// A row of the table. Its ratio is baseline / ours, and its distance from the limit is limit / ours.
struct Row {
  std::string work;
  std::string ours;
  std::string baseline{};
  std::string target{};
  std::string limit{};
  std::string limit_name{};
  std::string unit = "s";
};

void add(Row row);

/// Makes a value when it is first needed, and keeps it.
template <class Make>
auto once(Make make) {
  using Value = decltype(make());
  return [make = std::move(make), value = std::make_shared<std::optional<Value>>()]() -> const Value& {
    if (!*value) value->emplace(make());
    return **value;
  };
}

/// Keeps the compiler from dropping a result.
void keep(double value);
/// Reads memory as fast as this many threads can.
void read_all(const std::vector<std::span<const std::byte>>& blocks, int threads);
template <class T>
std::span<const std::byte> bytes(const T* data, Index count) {
  return std::as_bytes(std::span(data, count));
}

using Triplets = std::vector<Eigen::Triplet<double>>;
SparseRows<double> assembled(Index rows, Index columns, const Triplets& triplets);
/// A sparse matrix with Gaussian entries at random places.
SparseRows<double> scattered(Index rows, Index columns, Index per_row);

void add_dense();
void add_sparse();
void add_functions();
void add_commands();
void add_formulas();
void add_schedules();
void add_real_data();
void add_binding();
void add_scale();

}  // namespace kacz::bench
