#include <array>

#include "core/numbers.hpp"
#include "frames/pair_types.hpp"
#include "solvers/pair_course.hpp"

namespace kacz {

std::string_view name(Status status) {
  constexpr std::array names{"converged", "stalled", "diverged", "limit", "stopped"};
  return names.at(static_cast<std::size_t>(status));
}

template <Scalar S>
Solution<S> solve(const Pair<S>& pair, const std::type_identity_t<Vector<S>>& b, const SolverOptions& options,
                  const std::type_identity_t<Observer<S>>& observer) {
  return detail::PairCourse<S>(pair, options, observer).solve(b);
}

template <Scalar S>
Solution<S> solve_on_demand(const Pair<S>& pair, const std::type_identity_t<Measurements<S>>& b,
                            const SolverOptions& options, const std::type_identity_t<Observer<S>>& observer) {
  detail::PairCourse<S> course(pair, options, observer);
  if (!detail::is_matrix_pair(pair)) return course.solve(b);
  return course.solve(Vector<S>(Vector<S>::NullaryExpr(pair.size(), [&](Index n) { return b(n); })));
}

#define KACZ_INSTANTIATE(S)                                                                                  \
  template Solution<S> solve<S>(const Pair<S>&, const Vector<S>&, const SolverOptions&, const Observer<S>&); \
  template Solution<S> solve_on_demand<S>(const Pair<S>&, const Measurements<S>&, const SolverOptions&,      \
                                          const Observer<S>&);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz
