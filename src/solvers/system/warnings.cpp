#include "solvers/system/warnings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <kacz/core/error.hpp>

#include "core/text.hpp"
#include "solvers/quantile.hpp"

namespace kacz::detail {

template <Scalar S>
void warn_of_zero_rows(const std::function<bool(Index)>& is_zero, const Matrix<S>& b, Index parts,
                       std::vector<std::string>& warnings) {
  Index count = 0, first = 0, contradictory = 0;
  for (Index i = b.rows() - parts; i >= 0; i -= parts) {
    if (!is_zero(i)) continue;
    ++count;
    first = i / parts;
    contradictory += b.middleRows(i, parts).isZero(0) ? 0 : 1;
  }
  if (count == 0) return;
  warnings.push_back(fmt::format(
      "skipped {} of A (the first is row {}){}", counted(count, "zero row"), first + 1,
      contradictory > 0 ? fmt::format("; b is not zero on {} of them, so no x solves the system", contradictory) : ""));
}

template <Scalar S>
std::string advice(Status status, const SystemOptions<S>& options) {
  if (options.method == SystemMethod::least_squares) {
    return status == Status::limit
               ? "the limit came before the tolerance: allow more --sweeps, or add a small --tikhonov"
               : "the iterates stopped improving short of the target: no x meets it, or A is too ill-conditioned for "
                 "doubles, or its rows differ too much in size; --tikhonov steadies x, and --method accelerated treats "
                 "all rows alike";
  }
  const bool is_fit = options.method == SystemMethod::extended || options.tikhonov > 0;
  if (is_fit && !options.lower && !options.upper && !options.synthesis && status != Status::diverged &&
      options.solver.step.relax < 2) {
    return fmt::format("{} the tolerance: try --method least-squares",
                       status == Status::limit ? "the limit came before" : "the iterates stopped improving short of");
  }
  if (options.solver.schedule && status == Status::diverged && !options.synthesis)
    return "the iterates diverge: the relaxation, times its schedule, must stay below 2";
  if (options.solver.step.relax >= 2 && !options.synthesis && !options.solver.schedule) {
    return fmt::format("the iterates {}: the relaxation must stay below 2",
                       status == Status::diverged ? "diverge" : "cannot converge");
  }
  if (status == Status::diverged) {
    return "the iterates diverge, or grow too far to follow: try --method accelerated or a smaller --relax; kacz "
           "analyze matrix tells whether the pair is effective";
  }
  if (status == Status::stalled && (options.lower || options.upper))
    return "the iterates stopped improving short of the tolerance: the bounds exclude the solutions, or there are "
           "none, or the tolerance is below rounding; with --tikhonov there is always a minimiser";
  if (status == Status::stalled) {
    return "the iterates stopped improving short of the tolerance: the system is inconsistent (try --method "
           "least-squares) or very ill-conditioned, the bounds exclude its solutions, or the tolerance is below "
           "rounding";
  }
  if (options.method == SystemMethod::augmented) {
    return "the augmented sweep ended short of the tolerance: the system is inconsistent or ill-conditioned; try "
           "--method least-squares";
  }
  if (options.solver.schedule || options.solver.average_from)
    return "the limit came before the tolerance: a schedule or an average converges slowly, and with noisy data no x "
           "meets it; --tol 0 asks for none";
  return fmt::format(
      "the limit came before the tolerance: allow more --sweeps{}",
      options.lower || options.upper
          ? ""
          : (options.method == SystemMethod::dual ? ", or try --method accelerated, or least-squares for noisy data"
                                                  : ", or try --method least-squares"));
}

template <Scalar S>
void warn_of_wild_rows(const ScaledSystem<S>& system, const Vector<S>& x, double share, Index parts,
                       std::vector<std::string>& warnings) {
  constexpr double far = 10;  // times the quantile, which Gaussian noise does not reach
  const Vector<double> norms = system.rows().norms();
  const Vector<S> r = system.residuals(0, x);
  const double limit = std::max(far * distance_quantile(r, norms, share), 1e-7 * x.norm());
  std::vector<Index> wild;
  for (Index i = 0; i < r.size(); ++i) {
    if (std::abs(r[i]) > limit * norms[i] && (wild.empty() || wild.back() <= i / parts)) wild.push_back(i / parts + 1);
  }
  if (share * static_cast<double>(r.size()) <= static_cast<double>(x.size()) && share < 1)
    warnings.emplace_back(
        "the quantile keeps no more equations than there are unknowns, so any of them can pass for wild");
  if (wild.empty()) return;
  constexpr std::size_t named = 8;
  warnings.push_back(fmt::format(
      "x is far from meeting {}, which the quantile rule takes for wild (row {}{}); x is right only if the others "
      "determine it",
      counted(std::ssize(wild), "equation"), fmt::join(std::span(wild).first(std::min(named, wild.size())), ", "),
      wild.size() > named ? ", ..." : ""));
}

void refuse_solution_range() {
  throw InputError("the solution lies beyond the range of double precision: rescale A or b");
}

#define KACZ_INSTANTIATE(S)                                                                                            \
  template void warn_of_zero_rows(const std::function<bool(Index)>&, const Matrix<S>&, Index,                          \
                                  std::vector<std::string>&);                                                          \
  template void warn_of_wild_rows(const ScaledSystem<S>&, const Vector<S>&, double, Index, std::vector<std::string>&); \
  template std::string advice(Status, const SystemOptions<S>&);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz::detail
