#include "core/numbers.hpp"
#include "solvers/ordering.hpp"
#include "solvers/stepper.hpp"
#include "solvers/system/block_grams.hpp"
#include "solvers/system/iteration.hpp"

namespace kacz::detail {
namespace {

// For a block of steps: one product measures every signal, a small triangular solve finds the coefficients, and one
// product applies them. In the triangular solve signals are rows, so that it works on whole columns.
template <Scalar S>
class Blocks final : public Iteration<S> {
 public:
  Blocks(const DensePair<S>& pair, const Matrix<S>& b, Matrix<S> start, const SolverOptions& options)
      : pair_(pair),
        options_(options),
        average_from_(averaging_start(options)),
        ordering_(pair.size(), options),
        grams_(pair, width),
        b_(b.transpose()),
        x_(std::move(start)),
        moments_(Matrix<S>::Zero(b_.rows(), options.average_from ? b_.cols() : 0)) {}

  void advance(Index steps) override {
    while (steps > 0) {
      std::vector<Index> indices(std::min(steps, 64 * width));
      ordering_.fill(indices);
      steps -= std::ssize(indices);
      for (std::span<const Index> n = indices; !n.empty();) {
        const Index run = grams_.run(n);
        const bool in_place = 2 * run >= grams_.count(n[0]);
        const Index count = in_place ? run : std::min(width, std::ssize(n));
        in_place ? step_in_place(n.first(count)) : step_gathered(n.first(count));
        n = n.subspan(count);
      }
    }
  }

  // For the mean, see Average.
  void read(Eigen::Ref<Matrix<S>> x) override {
    x = x_;
    if (steps_ <= average_from_) return;
    multiply_add<S>(-1 / static_cast<double>(steps_ - average_from_), as_columns(pair_.directions(), 0, pair_.size()),
                    Form::plain, moments_, Form::transposed, 1, x);
  }

  std::string engine() override { return "signal-blocks"; }

 private:
  static constexpr Index width = 64;

  void step_in_place(std::span<const Index> n) {
    const Index first = grams_.first(n[0]), count = grams_.count(n[0]);
    step(
        n, [&](Index i) { return n[i] - first; }, as_columns(pair_.phi(), first, count),
        as_columns(pair_.directions(), first, count), grams_.around(first));
  }

  void step_gathered(std::span<const Index> n) {
    const Matrix<S> phi = pair_.phi()(n, Eigen::indexing::all).transpose(),
                    directions = pair_.directions()(n, Eigen::indexing::all).transpose();
    const Vector<S> scales = pair_.scales()(n);
    step(n, [](Index i) { return i; }, phi, directions, product(phi, directions, Form::adjoint) * scales.asDiagonal());
  }

  // Step i uses column place(i) of the block.
  template <class Place>
  void step(std::span<const Index> n, const Place& place, const Eigen::Ref<const Matrix<S>>& phi,
            const Eigen::Ref<const Matrix<S>>& directions, const Matrix<S>& gram) {
    Matrix<S> measured(phi.cols(), x_.cols());
    multiply_add<S>(1, phi, Form::adjoint, x_, Form::plain, 0, measured);
    Matrix<S> c = Matrix<S>::Zero(x_.cols(), phi.cols()), moves = c;
    Vector<S> residuals(x_.cols()), row(phi.cols());
    std::array<double, width> factors{};
    options_.schedule.fill(steps_, {factors.data(), n.size()});
    const Rule rule{options_.step.relax, options_.step.threshold, factors.data()};
    const SerialBlas serial;
    for (Index i = 0; i < std::ssize(n); ++i, ++steps_) {
      residuals = b_.col(n[i]) - measured.row(place(i)).transpose();
      row = -gram.row(place(i));
      multiply_add_vector<S>(c, Form::plain, row.data(), 1, residuals.data());
      residuals = residuals.unaryExpr([&](S r) { return coefficient(r, rule, i); });
      c.col(place(i)) += residuals;
      moves.col(place(i)) += pair_.scales()[n[i]] * residuals;
      if (steps_ > average_from_)
        moments_.col(n[i]) += static_cast<double>(steps_ - average_from_) * pair_.scales()[n[i]] * residuals;
    }
    multiply_add<S>(1, directions, Form::plain, moves, Form::transposed, 1, x_);
  }

  const DensePair<S>& pair_;
  const SolverOptions& options_;
  Index average_from_;
  Index steps_ = 0;
  Ordering ordering_;
  BlockGrams<S> grams_;
  Matrix<S> b_;
  Matrix<S> x_;
  Matrix<S> moments_;  // Σ (j − N) c_j over the steps j > N, for each signal and row
};

}  // namespace

template <Scalar S>
std::unique_ptr<Iteration<S>> block_iteration(const DensePair<S>& pair, const Matrix<S>& b, Matrix<S> start,
                                              const SolverOptions& options) {
  return std::make_unique<Blocks<S>>(pair, b, std::move(start), options);
}

#define KACZ_INSTANTIATE(S)                                                                                \
  template std::unique_ptr<Iteration<S>> block_iteration(const DensePair<S>&, const Matrix<S>&, Matrix<S>, \
                                                         const SolverOptions&);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz::detail
