#include <kacz/frames/kernel_pair.hpp>

#include "models/realization.hpp"
#include "spaces/kernel_data.hpp"

namespace kacz::detail {
namespace {

// How far an iterate may be off at any point, for each unit of the sum of its coefficients' sizes.
double doubt_of(const KernelPair& pair) {
  // Each shifted kernel is rounded on its own, and the polynomial of a spline has terms of up to this size.
  constexpr double largest_term = 32;
  if (pair.modes().size() == 0) return largest_term * epsilon;
  // The series of a user's kernel lacks the modes that are lost in rounding, and at a narrow peak those add up. The
  // coefficients bound the iterate's supremum, and a few times that bounds the shifted kernels that meet at a point.
  constexpr double overlap = 8;
  const auto& h = KernelData::of(pair.kernel()).function;
  return h ? overlap * distance(*h, PeriodicFunction<double>::from_coefficients(two_sided(pair.modes()))).sup : 0;
}

}  // namespace

AnyRealization kernel_run(const Task& task, const SystemData& system, const Kernel& kernel) {
  const auto pair = std::make_shared<KernelPair>(kernel, *task.points);
  const auto function = [pair](const Vector<double>& iterate, Index used) { return pair->function(iterate, used); };
  AnyRealization run = structured_run<double>(task, system, {pair, function});
  std::visit(
      [&, unit = doubt_of(*pair)]<Scalar S>(Realization<S>& typed) {
        if (unit > 0) typed.doubt = [unit](const Vector<S>& c) { return unit * c.template lpNorm<1>(); };
        // Where shifts are summed one by one, the quadrature leaves out the finest features of each.
        if (pair->modes().size() == 0 && !KernelData::of(kernel).spline) typed.relative_doubt = 1e-3;
      },
      run);
  return run;
}

}  // namespace kacz::detail
