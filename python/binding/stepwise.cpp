#include <mutex>

#include <fmt/format.h>

#include "binding/work.hpp"
#include "core/interrupt.hpp"
#include "studies/job_options.hpp"
#include "studies/method_run.hpp"

// The solver that takes measurements as they come, on the pair that a run of the same model would use.
namespace kacz::python {
namespace {

class Stream {
 public:
  Stream(const Model& model, const Settings& given)
      : request_(detail::request_for(model, detail::run_settings_for(model, given))),
        problem_(model.problem(request_)),
        options_(detail::solver_options(request_).step) {
    std::visit(
        [this]<Scalar S>(const Problem<S>& problem) {
          options_.threshold = problem.threshold;
          solver_.emplace<Kaczmarz<S>>(problem.pair, options_);
        },
        problem_);
  }

  const Request& request() const { return request_; }
  Index size() const {
    return std::visit([](const auto& problem) { return problem.pair->size(); }, problem_);
  }
  Index steps() const { return steps_; }

  // Without indices, the steps go on through the list. A batch that is refused takes no step.
  Values step(std::optional<std::vector<Index>> n, const Vector<Complex>& b) {
    const std::scoped_lock lock(mutex_);
    if (!n) n = next_indices(b.size());
    if (std::ssize(*n) != b.size())
      throw InputError(fmt::format("there are {} measurements, but {} indices", b.size(), n->size()));
    if (!b.allFinite()) throw InputError("a measurement is not finite");
    for (const Index i : *n) {
      if (i < 0 || i >= size()) throw InputError(fmt::format("index {} is outside a list of {}", i, size()));
    }
    if (problem_.index() == 0 && !imaginary_ && !b.imag().isZero(0)) {
      if (options_.threshold > 0) throw OptionError("threshold", "here it needs real measurements");
      imaginary_.emplace(std::get<0>(problem_).pair, options_);
    }
    constexpr Index piece = 1 << 14;
    Vector<Complex> c(b.size());
    for (Index first = 0; first < b.size(); first += piece) {
      const Index count = std::min(piece, b.size() - first);
      detail::check_interrupt();
      c.segment(first, count) = advance(std::span(*n).subspan(first, count), b.segment(first, count));
    }
    return problem_.index() == 0 && !imaginary_ ? Values(Vector<double>(c.real())) : Values(c);
  }

  Values values(std::vector<double> t) {
    const std::scoped_lock lock(mutex_);
    for (double& point : t) {
      if (!std::isfinite(point)) throw InputError("the iterate was evaluated at a point that is not finite");
      point = fold(point, request_.period());
    }
    if (problem_.index() == 1) return std::get<1>(problem_).values(std::get<Kaczmarz<Complex>>(solver_).x(), t);
    const auto part = [&](Kaczmarz<double>& solver) { return std::get<0>(problem_).values(solver.x(), t); };
    Values real = part(std::get<Kaczmarz<double>>(solver_));
    if (!imaginary_) return real;
    return std::visit([](const auto& re, const auto& im) { return Values(Vector<Complex>(re + Complex(0, 1) * im)); },
                      real, part(*imaginary_));
  }

 private:
  std::vector<Index> next_indices(Index count) const {
    if (!request_.is_finite() && steps_ + count > size())
      throw InputError(
          fmt::format("the solver was made for {} steps of an infinite sequence; ask for more --steps", size()));
    std::vector<Index> n(count);
    for (Index i = 0; i < count; ++i) n[i] = (steps_ + i) % size();
    return n;
  }

  template <Scalar S>
  static Vector<S> coefficients(Kaczmarz<S>& solver, std::span<const Index> n, const Vector<S>& b) {
    Vector<S> c(b.size());
    solver.step(n, {b.data(), n.size()}, {c.data(), n.size()});
    return c;
  }

  Vector<Complex> advance(std::span<const Index> n, const Vector<Complex>& b) {
    const detail::InterruptScope unheeded(nullptr);  // so that the iterate is always that of a whole number of steps
    steps_ += std::ssize(n);
    if (auto* complex = std::get_if<Kaczmarz<Complex>>(&solver_)) return coefficients(*complex, n, b);
    Vector<Complex> c = coefficients<double>(std::get<Kaczmarz<double>>(solver_), n, b.real());
    if (imaginary_) c.imag() = coefficients<double>(*imaginary_, n, b.imag());
    return c;
  }

  Request request_;
  AnyProblem problem_;
  StepOptions options_;
  std::variant<std::monostate, Kaczmarz<double>, Kaczmarz<Complex>> solver_;
  std::optional<Kaczmarz<double>> imaginary_;  // for a real pair, from its first complex measurement on
  std::atomic<Index> steps_ = 0;
  std::mutex mutex_;
};

using StreamPointer = std::shared_ptr<Stream>;

py::array stepped(const StreamPointer& stream, const std::optional<Numbers<Index>>& indices,
                  const Numbers<Complex>& measurements) {
  const auto work = [stream, n = indices ? std::optional(to_list(*indices)) : std::nullopt,
                     b = to_vector(measurements)] { return stream->step(n, b); };
  return to_array(sized_work(work, measurements.size() > 64));
}

}  // namespace

void bind_stepwise(py::module_& module) {
  py::class_<Stream, StreamPointer>(module, "Stream")
      .def(py::init([](const Model& model, const Options& options) {
        return patiently([=, given = to_settings(options)] { return std::make_shared<Stream>(model, given); });
      }))
      .def("size", &Stream::size)
      .def("steps", &Stream::steps)
      .def("warnings", [](const Stream& stream) { return stream.request().warnings(); })
      .def("step", stepped)
      .def("values", [](const StreamPointer& stream, const Numbers<double>& points) {
        return to_array(patiently([stream, t = to_list(points)] { return stream->values(t); }));
      });
}

}  // namespace kacz::python
