#pragma once

#include "binding/binding.hpp"
#include "spaces/representation.hpp"

// The library never runs while its caller holds the GIL. So a callback can take the GIL on any thread, whatever lock
// of the library's it is under.
namespace kacz::python {

/// Does work on a thread of its own, while this one shows its progress and watches for Ctrl-C. Work that does not end
/// soon after that is left to end by itself, so it must own all that it uses. `shown` is a bool, or a callable that is
/// told the fraction.
void work_aside(std::function<void(const Progress&)> work, const py::object& shown);

/// The same for work with a result.
template <class Work>
auto reporting(Work work, const py::object& shown) {
  const auto result = std::make_shared<std::optional<std::invoke_result_t<Work, Progress>>>();
  work_aside([result, work = std::move(work)](const Progress& progress) { result->emplace(work(progress)); }, shown);
  return std::move(**result);
}

template <class Work>
auto patiently(Work work) {
  return reporting([work = std::move(work)](const Progress&) { return work(); }, py::bool_(true));
}

/// Does short work on this thread.
void work_here(const std::function<void()>& work);

/// Spares short work the start of a thread.
template <class Work>
auto sized_work(const Work& work, bool may_be_long) {
  if (may_be_long) return patiently(work);
  std::invoke_result_t<Work> result;
  work_here([&] { result = work(); });
  return result;
}

/// A Python callable that the library may keep, copy and call on any thread. Its exceptions pass through the library
/// untouched, and come back as themselves.
class Callback {
 public:
  explicit Callback(py::object callable);

  /// Runs `use` on the callable, with the GIL.
  void operator()(const std::function<void(const py::object&)>& use) const;

  template <class Result, class... Arguments>
  Result call(const Arguments&... arguments) const {
    std::optional<Result> result;
    (*this)([&](const py::object& f) { result.emplace(f(arguments...).template cast<Result>()); });
    return std::move(*result);
  }

  /// f(leading…, t) as a function of t / period. The callable returns one value for each t.
  template <class... Leading>
  detail::Batch<Complex> batch(double period, Leading... leading) const {
    return [=, self = *this](std::span<const double> u, std::span<Complex> values) {
      if (u.empty()) return;
      self([&](const py::object& f) {
        Numbers<double> t(std::ssize(u));
        std::ranges::transform(u, t.mutable_data(), [=](double point) { return point * period; });
        const Numbers<Complex> result(f(leading..., t));
        if (result.size() != std::ssize(u)) throw std::logic_error("a callback gave the wrong number of values");
        std::copy_n(result.data(), u.size(), values.data());
      });
    };
  }

 private:
  std::shared_ptr<py::object> callable_;
};

}  // namespace kacz::python
