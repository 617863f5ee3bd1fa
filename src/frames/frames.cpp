#include <kacz/core/error.hpp>
#include <kacz/frames/frames.hpp>
#include <kacz/operators/matrices.hpp>

#include "core/numbers.hpp"
#include "frames/span.hpp"

namespace kacz {
namespace {

// The extreme squared singular values, counting `dimension` of them.
template <Scalar S>
Bounds extremes(const Rows<S>& f, Index dimension) {
  if (f.size() == 0) throw InputError("there are no vectors");
  const Vector<double> values = detail::singular_values<S>(f).cwiseAbs2();
  return {values.size() < dimension ? 0 : values[dimension - 1], values[0]};
}

}  // namespace

template <Scalar S>
Operator<Euclidean<S>> analysis_operator(const Rows<S>& f) {
  return dense_operator<S>(f.conjugate());
}

template <Scalar S>
Operator<Euclidean<S>> synthesis_operator(const Rows<S>& f) {
  return dense_operator<S>(f.transpose());
}

template <Scalar S>
Operator<Euclidean<S>> frame_operator(const Rows<S>& f) {
  return dense_operator<S>(detail::outer_sum<S>(f, f));
}

template <Scalar S>
Bounds frame_bounds(const Rows<S>& f) {
  return extremes(f, f.cols());
}

template <Scalar S>
Bounds riesz_bounds(const Rows<S>& f) {
  return extremes(f, f.rows());
}

template <Scalar S>
Rows<S> canonical_dual(const Rows<S>& f) {
  const detail::Span<S> span(f);
  return span.embed(span.parseval, -1);
}

template <Scalar S>
Rows<S> parseval_frame(const Rows<S>& f) {
  const detail::Span<S> span(f);
  return span.embed(span.parseval, 0);
}

template <Scalar S>
Rows<S> unit_vectors(const Rows<S>& f) {
  Rows<S> e = f;
  for (auto row : e.rowwise()) {
    if (const double norm = row.stableNorm(); norm > 0) row *= 1 / norm;
  }
  return e;
}

#define KACZ_INSTANTIATE(S)                                           \
  template Operator<Euclidean<S>> analysis_operator(const Rows<S>&);  \
  template Operator<Euclidean<S>> synthesis_operator(const Rows<S>&); \
  template Operator<Euclidean<S>> frame_operator(const Rows<S>&);     \
  template Bounds frame_bounds(const Rows<S>&);                       \
  template Bounds riesz_bounds(const Rows<S>&);                       \
  template Rows<S> canonical_dual(const Rows<S>&);                    \
  template Rows<S> parseval_frame(const Rows<S>&);                    \
  template Rows<S> unit_vectors(const Rows<S>&);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz
