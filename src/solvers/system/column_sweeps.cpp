#include "solvers/system/column_sweeps.hpp"

#include <algorithm>
#include <numeric>

#include "core/interrupt.hpp"
#include "solvers/balance.hpp"
#include "solvers/system/row_pair.hpp"

namespace kacz::detail {

template <Scalar S>
ColumnSweeps<S>::ColumnSweeps(SystemMatrix<S>& adjoint, double tikhonov, const StepOptions& options)
    : columns_(adjoint, no_synthesis_, std::sqrt(tikhonov), "column"),
      owned_(tikhonov > 0 || columns_.stored() == nullptr
                 ? std::make_unique<RowPair<S>>(columns_, tikhonov, std::nullopt)
                 : nullptr),
      pair_(owned_ ? owned_.get() : columns_.stored()),
      stepper_(make_stepper(*pair_, options)),
      norms_(columns_.rows()),
      forward_(columns_.rows()),
      zero_(Vector<S>::Zero(rows())),
      relax_(options.relax) {
  std::iota(forward_.begin(), forward_.end(), 0);
  backward_.assign(forward_.rbegin(), forward_.rend());
  survey(ridge_of(columns_, tikhonov));
  inverse_norms_ = (norms_.array() > 0).select(norms_.cwiseInverse(), 0);
}

// One pass finds the norms, the sizes of the rows, and how much the columns have in common. Where that is much, full
// steps would undo one another.
template <Scalar S>
void ColumnSweeps<S>::survey(const Vector<double>& ridge) {
  int top = no_exponent;
  for (Index j = 0; j < columns(); ++j) top = std::max(top, columns_.exponent(j));
  Vector<double> sizes = Vector<double>::Zero(columns_.columns()), unit_sizes = sizes;
  Vector<S> sum = Vector<S>::Zero(sizes.size());
  for (Index j = 0; j < columns(); ++j) {
    const RowView<S> column = columns_.phi(j);
    norms_[j] = columns_.is_zero(j) ? 0 : std::hypot(column.entries().norm(), ridge.size() > 0 ? ridge[j] : 0);
    if (norms_[j] == 0) continue;
    entries_ += column.size;
    const S overlap = column.measure(sum.data());
    column.add((overlap == S(0) ? S(1) : overlap / std::abs(overlap)) / norms_[j], sum.data());
    column.add_squares(scaled(1.0, std::max(columns_.exponent(j) - top, -450)), sizes);
    column.add_squares(1 / norms_[j], unit_sizes);
  }
  zero_rows_.reserve(unit_sizes.size());
  for (const double size : unit_sizes) zero_rows_.push_back(size == 0);
  if (entries_ == 0) return;
  if (ridge.size() > 1) {
    Vector<double> shares = (norms_.array() > 0).select(ridge.cwiseQuotient(norms_), 1);
    std::ranges::sort(shares);
    least_singular_value_ = shares[1];  // it takes two columns to be dependent
  }
  for (const Vector<double>* squares : {&sizes, &unit_sizes})
    stiffness_ = std::max(stiffness_, std::sqrt(squares->maxCoeff() / light_row(*squares, columns())));
  constexpr double usual_overlap = 4;  // independent random columns, and sparse ones, stay below it
  relax_ *= std::min(1.0, usual_overlap * static_cast<double>(columns()) / sum.squaredNorm());
}

template <Scalar S>
void ColumnSweeps<S>::sweep(const std::vector<Index>& order, const Vector<S>& b, Vector<S>& c) {
  check_interrupt();
  c.resize(columns());
  const StepList<S> steps{order, {b.data(), order.size()}, {c.data(), order.size()}, {relax_, 0}};
  for (Index first = 0; first < columns(); first += stepper_->batch())
    stepper_->advance(steps.part(first, std::min(stepper_->batch(), columns() - first)));
}

template <Scalar S>
const Vector<S>& ColumnSweeps<S>::apply(const Vector<S>& p, Vector<S>& solved) {
  stepper_->restart(zero_);
  sweep(backward_, (p.cwiseProduct(norms_) / relax_).reverse(), solved);
  solved.reverseInPlace();
  solved.array() *= inverse_norms_.array();
  return stepper_->x();
}

template <Scalar S>
Vector<S> ColumnSweeps<S>::apply_adjoint(const Vector<S>& r) {
  stepper_->restart(r);
  Vector<S> c;
  sweep(forward_, Vector<S>::Zero(columns()), c);
  c.array() *= inverse_norms_.array() * (-1 / relax_);
  return c;
}

template <Scalar S>
void ColumnSweeps<S>::subtract(const Vector<S>& y, Vector<S>& r) const {
  for (Index j = 0; j < columns(); ++j) {
    if (y[j] != S(0)) pair_->add(j, -y[j] * norms_[j], r);
  }
}

template class ColumnSweeps<double>;
template class ColumnSweeps<Complex>;

}  // namespace kacz::detail
