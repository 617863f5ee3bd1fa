#include <kacz/frames/kernel_pair.hpp>

#include "frames/complexified_pair.hpp"
#include "models/realization.hpp"

namespace kacz::detail {
namespace {

template <Scalar S>
Measurements<S> measurements_of(const Task& task, const SystemData& system) {
  if (task.points && task.one_pass) {
    // A signal is quicker at many points at once, and a callable is far quicker.
    return [x = narrowed<S>(task.x), points = *task.points, first = Index{0}, values = Vector<S>()](Index n) mutable {
      if (n < first || n >= first + values.size()) {
        std::vector<double> t(std::min<Index>(1024, points.size() - n));
        for (Index i = 0; i < std::ssize(t); ++i) t[i] = points[n + i];
        first = n;
        values = x(t);
      }
      return values[n - first];
    };
  }
  if (system.functionals.points) {
    return [x = narrowed<S>(task.x), points = task.points](Index n) { return x((*points)[n]); };
  }
  const VectorsPointer& densities = system.functionals.densities.vectors;
  if (const FamilyPointer phi =
          densities && !system.functionals.masses ? densities->family(task.context, task.count) : nullptr) {
    return [b = in_field<S>(analyze(*phi, task.x))](Index n) { return b[n]; };
  }
  return [system, x = task.x](Index n) { return narrow<S>(plain_measurement(system, n, x)); };
}

template <Scalar S>
Realization<S> run_on(const Task& task, const SystemData& system, const StructuredPair<S>& own) {
  const Index size = own.pair->size();
  // Only in one pass does the number of steps say which vectors have been used.
  const auto function = [own, size, in_order = task.one_pass && task.mismatch == 0](const Vector<S>& iterate,
                                                                                    Index step) {
    return own.function(iterate, in_order ? step : size).to_complex();
  };
  const auto error = [function, x = task.x, ambient = task.context.ambient](const Vector<S>& iterate, Index step) {
    const ComplexFunction miss = x - function(iterate, step);
    return Error{.norm = std::sqrt(std::abs(inner(ambient, miss, miss))), .floor = miss.resolution_error()};
  };
  return {{.pair = mismatched(task, own.pair),
           .measurements = measurements_of<S>(task, system),
           .error = error,
           .values = [own, size](const Vector<S>& iterate,
                                 std::span<const double> t) { return own.function(iterate, size)(t); }},
          function};
}

}  // namespace

template <Scalar S>
AnyRealization structured_run(const Task& task, const SystemData& system, const StructuredPair<S>& own) {
  if constexpr (!is_complex<S>) {
    if (!task.x.is_real()) {
      const auto function = [real = own.function](const Vector<Complex>& iterate, Index used) {
        return real(iterate.real(), used).to_complex() + Complex(0, 1) * real(iterate.imag(), used).to_complex();
      };
      return run_on<Complex>(task, system, {std::make_shared<ComplexifiedPair>(own.pair), function});
    }
  }
  return run_on(task, system, own);
}

template AnyRealization structured_run(const Task&, const SystemData&, const StructuredPair<double>&);
template AnyRealization structured_run(const Task&, const SystemData&, const StructuredPair<Complex>&);

}  // namespace kacz::detail
