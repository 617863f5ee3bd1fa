#include "binding/work.hpp"

#include <chrono>
#include <cstdlib>
#include <future>
#include <list>
#include <thread>

#include <unistd.h>

#include "core/interrupt.hpp"
#include "jobs/progress_bar.hpp"

namespace kacz::python {
namespace {

using namespace std::chrono_literals;

constexpr auto between_looks = 50ms, grace = 300ms, last_grace = 30000ms;

// Not a std::exception, so that a study does not record it as one failed trial among many.
struct Raised {
  std::exception_ptr error;
};

std::atomic<int> running_workers = 0;
std::atomic<int> threads_in_python = 0;
std::atomic<std::thread::id> ending_thread;  // the one that shuts Python down, once it does

// The threads that are within a callback, each with the flag of its work. The GIL guards the list.
std::list<std::pair<const std::atomic<bool>*, unsigned long>> calling_threads;

bool is_ending_elsewhere() {
  const std::thread::id ending = ending_thread;
  return ending != std::thread::id() && ending != std::this_thread::get_id();
}

// Runs `use` with the GIL, unless Python is shutting down: it would then end the thread without unwinding it.
bool within_python(const std::function<void()>& use) {
  const std::shared_ptr<void> counted((++threads_in_python, nullptr), [](void*) { --threads_in_python; });
  if (is_ending_elsewhere()) return false;
  const py::gil_scoped_acquire gil;
  use();
  return true;
}

// Keeps Python's state for one of the library's threads from its first callback to its end, since making one costs
// more than a small callback.
class ThreadState {
 public:
  ThreadState() {
    within_python([this] {
      py::gil_scoped_acquire().inc_ref();
      kept_ = true;
      py::module_::import("numpy").attr("seterr")("ignore");  // a pole may be met exactly
    });
  }
  ThreadState(const ThreadState&) = delete;
  ThreadState& operator=(const ThreadState&) = delete;
  ~ThreadState() {  // NOLINT(bugprone-exception-escape): pybind11 throws here only where Python is broken
    if (kept_) within_python([] { py::gil_scoped_acquire().dec_ref(); });
  }

 private:
  bool kept_ = false;
};

void rethrowing(const std::function<void()>& work) {
  try {
    work();
  } catch (const Raised& raised) {
    std::rethrow_exception(raised.error);
  } catch (const detail::Interrupted&) {
    PyErr_SetNone(ending_thread.load() == std::thread::id() ? PyExc_KeyboardInterrupt : PyExc_SystemExit);
    throw py::error_already_set();
  }
}

// A worker that was left behind inside LAPACK must not see the libraries torn down.
void leave_before_destructors([[maybe_unused]] int status, void* /*unused*/) {
  if (running_workers == 0) return;
  std::fflush(nullptr);
  _exit(status);
}

class Worker {
 public:
  explicit Worker(std::function<void(const Progress&)> work) {
    std::promise<void> promise;
    done_ = promise.get_future();
    std::thread([shared = shared_, work = std::move(work), promise = std::move(promise)]() mutable {
      ++running_workers;
      std::exception_ptr failure;
      try {
        const detail::InterruptScope scope(&shared->interrupted);
        work([&](double fraction) { shared->fraction = fraction; });
      } catch (...) {
        failure = std::current_exception();
      }
      work = {};
      --running_workers;
      failure ? promise.set_exception(std::exchange(failure, {})) : promise.set_value();
    }).detach();
  }

  bool ends_within(std::chrono::milliseconds time) const {
    const py::gil_scoped_release released;
    return done_.wait_for(time) == std::future_status::ready;
  }

  std::optional<double> fraction() const {
    const double fraction = shared_->fraction;
    return fraction < 0 ? std::nullopt : std::optional(fraction);
  }

  void interrupt() const {
    shared_->interrupted = true;
    for (const auto& [flag, thread] : calling_threads) {
      if (flag == &shared_->interrupted) PyThreadState_SetAsyncExc(thread, PyExc_KeyboardInterrupt);
    }
    if (ends_within(grace)) return;
#ifdef __GLIBC__
    on_exit(leave_before_destructors, nullptr);
#endif
  }

  void finish() {
    rethrowing([this] { done_.get(); });
  }

 private:
  struct Shared {
    std::atomic<bool> interrupted = false;
    std::atomic<double> fraction = -1;
  };

  std::shared_ptr<Shared> shared_ = std::make_shared<Shared>();
  std::future<void> done_;
};

// A bar on sys.stderr, or the user's own callable.
class Display {
 public:
  explicit Display(py::object shown)
      : shown_(std::move(shown)),
        messages_(py::module_::import("kacz._messages")),
        bar_(messages_.attr("can_redraw")().cast<bool>()) {}

  void update(std::optional<double> fraction) {
    if (PyCallable_Check(shown_.ptr()) != 0) {
      if (fraction) shown_(*fraction);
    } else if (py::bool_(shown_)) {
      show(bar_.update(fraction));
    }
  }

  void clear() { show(bar_.clear()); }

 private:
  void show(const std::string& text) const {
    if (!text.empty()) messages_.attr("show")(text);
  }

  py::object shown_;
  py::module_ messages_;
  detail::ProgressBar bar_;
};

}  // namespace

void work_aside(std::function<void(const Progress&)> work, const py::object& shown) {
  // Within a callback, the outer work is watched already.
  if (detail::InterruptScope::current() != nullptr) return work_here([&] { work([](double) {}); });
  Display display(shown);
  Worker worker(std::move(work));
  try {
    while (!worker.ends_within(between_looks)) {
      if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      display.update(worker.fraction());
    }
  } catch (...) {
    worker.interrupt();
    display.clear();
    throw;
  }
  display.clear();
  worker.finish();
}

void work_here(const std::function<void()>& work) {
  rethrowing([&] {
    const py::gil_scoped_release released;
    work();
  });
}

Callback::Callback(py::object callable)
    : callable_(new py::object(std::move(callable)), [](py::object* held) {
        if (Py_IsInitialized() != 0) within_python([held] { delete held; });
      }) {}

void Callback::operator()(const std::function<void(const py::object&)>& use) const {
  detail::check_interrupt();
  if (PyGILState_GetThisThreadState() == nullptr) thread_local const ThreadState kept;
  const bool ran = within_python([&] {
    const auto entry =
        calling_threads.emplace(calling_threads.end(), detail::InterruptScope::current(), PyThread_get_thread_ident());
    const std::shared_ptr<void> listed(nullptr, [entry](void*) { calling_threads.erase(entry); });
    detail::check_interrupt();  // one that came while this thread waited for the GIL
    try {
      use(*callable_);
    } catch (const py::error_already_set&) {
      // Dropping an exception takes the GIL. So one that nobody waits for ends here, while Python is still there.
      detail::check_interrupt();
      if (is_ending_elsewhere()) throw detail::Interrupted();
      throw Raised{std::current_exception()};
    }
  });
  if (!ran) throw detail::Interrupted();
}

void bind_work(py::module_& /*module*/) {
  py::module_::import("atexit").attr("register")(py::cpp_function([] {
    const py::gil_scoped_release released;
    ending_thread = std::this_thread::get_id();
    // A callback that outlives Python crashes the process, so one that is held up in a long call gets time to end.
    for (auto waited = 0ms; threads_in_python > 0 && waited < last_grace; waited += between_looks)
      std::this_thread::sleep_for(between_looks);
  }));
}

}  // namespace kacz::python
