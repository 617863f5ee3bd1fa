#include "solvers/sweeper.hpp"
#include "solvers/system/iteration.hpp"
#include "solvers/system/scaled_rows.hpp"

namespace kacz::detail {
namespace {

template <Scalar S>
class Plain : public Iteration<S> {
 public:
  explicit Plain(Column<S> column) : b_(std::move(column.b)), sweeper_(column.pair, column.options) {
    if (!column.start.isZero(0)) sweeper_.stepper().restart(column.start);
  }

  void advance(Index steps) override { sweeper_.advance(steps, feed_from(b_)); }
  void read(Eigen::Ref<Matrix<S>> x) override { x = sweeper_.answer().head(x.rows()); }
  std::string engine() override { return std::string(sweeper_.stepper().name()); }

 protected:
  Vector<S> b_;
  Sweeper<S> sweeper_;
};

template <Scalar S>
class Augmented final : public Plain<S> {
 public:
  explicit Augmented(Column<S> column) : Plain<S>(std::move(column)) {}

  void read(Eigen::Ref<Matrix<S>> x) override { x = this->sweeper_.stepper().x().tail(x.rows()); }
};

// The extended method is usually written for z = b − w. Keeping w itself spares a tiny row the rounding of a large b_i.
template <Scalar S>
class Extended final : public Plain<S> {
 public:
  Extended(Column<S> column, const Pair<S>& columns, const Vector<S>& data, std::vector<int> exponents,
           const StepOptions& step)
      : Plain<S>(std::move(column)),
        data_(columns.measure_all(data)),
        columns_(columns, {.step = step}),
        exponents_(std::move(exponents)) {}

  void advance(Index steps) override {
    const Index rows = this->b_.size();
    while (steps > 0) {
      if (done_ % rows == 0) {
        columns_.advance(data_.size(), feed_from(data_));
        const Vector<S>& w = columns_.stepper().x();
        for (Index i = 0; i < rows; ++i) this->b_[i] = scaled(w[i], exponents_[i]);
      }
      const Index count = std::min(steps, rows - done_ % rows);
      Plain<S>::advance(count);
      done_ += count;
      steps -= count;
    }
  }

 private:
  Vector<S> data_;
  Sweeper<S> columns_;
  std::vector<int> exponents_;
  Index done_ = 0;
};

}  // namespace

template <Scalar S>
std::unique_ptr<Iteration<S>> plain_iteration(Column<S> column) {
  return std::make_unique<Plain<S>>(std::move(column));
}

template <Scalar S>
std::unique_ptr<Iteration<S>> augmented_iteration(Column<S> column) {
  return std::make_unique<Augmented<S>>(std::move(column));
}

template <Scalar S>
std::unique_ptr<Iteration<S>> extended_iteration(Column<S> column, const Pair<S>& columns, const Vector<S>& data,
                                                 std::vector<int> exponents) {
  const StepOptions step = column.options.step;
  return std::make_unique<Extended<S>>(std::move(column), columns, data, std::move(exponents), step);
}

#define KACZ_INSTANTIATE(S)                                                                              \
  template std::unique_ptr<Iteration<S>> plain_iteration(Column<S>);                                     \
  template std::unique_ptr<Iteration<S>> augmented_iteration(Column<S>);                                 \
  template std::unique_ptr<Iteration<S>> extended_iteration(Column<S>, const Pair<S>&, const Vector<S>&, \
                                                            std::vector<int>);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz::detail
