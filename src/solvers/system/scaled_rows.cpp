#include "solvers/system/scaled_rows.hpp"

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/memory.hpp"

namespace kacz::detail {
namespace {

struct RowName {
  std::string_view part;
  std::string_view matrix;
};

// Conjugates a row in place and brings its largest entry into [1, 2). Returns the exponent that it had.
template <Scalar S>
int rescale(const RowView<S>& view, double least, const RowName& name, Index i) {
  Eigen::Map<Vector<S>> row(const_cast<S*>(view.values), view.size);
  const Eigen::Map<const Eigen::ArrayXd> parts(reinterpret_cast<const double*>(view.values),
                                               view.size * (is_complex<S> ? 2 : 1));
  const double largest = view.size == 0 ? 0 : parts.abs().maxCoeff();
  if (std::isnan((parts * 0).sum()))
    throw InputError(fmt::format("{} {} of {} is not finite", name.part, i + 1, name.matrix));
  if (largest == 0) return no_exponent;
  const int exponent = std::ilogb(std::max(largest, least));
  row = row.conjugate() * std::ldexp(1.0, -exponent / 2) * std::ldexp(1.0, exponent / 2 - exponent);
  if (largest < least && row.squaredNorm() < 1e-250) {  // negligible beside `least`
    row.setZero();
    return no_exponent;
  }
  return exponent;
}

template <class Storage>
std::vector<int> rescale_all(Storage& rows, double least, const RowName& name) {
  if constexpr (requires { rows.makeCompressed(); }) rows.makeCompressed();
  std::vector<int> exponents(rows.rows());
  for (Index i = 0; i < rows.rows(); ++i) exponents[i] = rescale(row_view(rows, i), least, name, i);
  return exponents;
}

// The contents, without a copy: Eigen's sparse matrices can swap but not move.
template <class Storage>
Storage taken(Storage& from) {
  Storage result;
  result.swap(from);
  return result;
}

// Computes and rescales rows on demand, keeping the last one.
template <Scalar S>
struct RowCache {
  RowView<S> operator()(Index i) {
    const auto view = [this] { return RowView<S>{row.valuePtr(), row.innerIndexPtr(), row.nonZeros()}; };
    if (i != index) {
      row = source.row(i);
      if (row.size() != source.columns) {
        throw InputError(fmt::format("{} {} of {} has {} entries, not {}", name.part, i + 1, name.matrix, row.size(),
                                     source.columns));
      }
      exponent = rescale(view(), least, name, i);
      index = i;
    }
    return view();
  }

  MatrixFree<S> source;
  double least;
  RowName name;
  Eigen::SparseVector<S> row{};
  Index index = -1;
  int exponent = 0;
};

}  // namespace

template <Scalar S>
std::pair<Index, Index> shape(const SystemMatrix<S>& a) {
  if (const auto* dense = std::get_if<Rows<S>>(&a)) return {dense->rows(), dense->cols()};
  if (const auto* sparse = std::get_if<SparseRows<S>>(&a)) return {sparse->rows(), sparse->cols()};
  return {std::get<MatrixFree<S>>(a).rows, std::get<MatrixFree<S>>(a).columns};
}

template <Scalar S>
SystemMatrix<S> adjoint(const SystemMatrix<S>& a) {
  if (const auto* dense = std::get_if<Rows<S>>(&a)) {
    require_memory(static_cast<double>(dense->size()) * sizeof(S), "the transposed matrix");
    constexpr Index tile = 32;  // rows that stay in the cache while they are spread over all columns
    Rows<S> result(dense->cols(), dense->rows());
    prefer_huge_pages(result.data(), result.size() * sizeof(S));
    for (Index i = 0; i < dense->rows(); i += tile) {
      const Index count = std::min(tile, dense->rows() - i);
      result.middleCols(i, count) = dense->middleRows(i, count).adjoint();
    }
    return result;
  }
  // Made in place, since moving a sparse matrix copies it.
  if (const auto* sparse = std::get_if<SparseRows<S>>(&a))
    return SystemMatrix<S>(std::in_place_type<SparseRows<S>>, sparse->adjoint());
  const auto& source = std::get<MatrixFree<S>>(a);
  if (!source.column) throw OptionError("method", "least squares needs the columns of a matrix-free system too");
  return MatrixFree<S>{source.columns, source.rows,
                       [column = source.column](Index j) -> Eigen::SparseVector<S> { return column(j).conjugate(); }};
}

template <Scalar S>
ScaledRows<S>::ScaledRows(SystemMatrix<S>& a, std::optional<SystemMatrix<S>>& synthesis, double least,
                          std::string_view part)
    : columns_(shape(a).second), part_(part) {
  if (synthesis && synthesis->index() != a.index()) {
    if (std::holds_alternative<MatrixFree<S>>(a) || std::holds_alternative<MatrixFree<S>>(*synthesis)) {
      throw OptionError("synthesis", "it must be matrix-free exactly when A is");
    }
    SystemMatrix<S>& dense = std::holds_alternative<Rows<S>>(a) ? a : *synthesis;
    dense = SparseRows<S>(std::get<Rows<S>>(dense).sparseView());
  }
  std::visit(
      [&]<class Storage>(Storage& rows) { adopt(rows, synthesis ? &std::get<Storage>(*synthesis) : nullptr, least); },
      a);
}

template <Scalar S>
template <class Storage>
void ScaledRows<S>::adopt(Storage& a, Storage* synthesis, double least) {
  exponents_ = rescale_all(a, least, {part_, "A"});
  direction_exponents_ =
      synthesis != nullptr ? rescale_all(*synthesis, 0, {part_, "the synthesis matrix"}) : exponents_;
  auto pair = std::make_unique<MatrixPair<Storage>>(
      synthesis != nullptr ? MatrixPair<Storage>(taken(a), taken(*synthesis)) : MatrixPair<Storage>(taken(a)));
  phi_ = [rows = &pair->phi()](Index i) { return row_view(*rows, i); };
  direction_ = [rows = &pair->directions()](Index i) { return row_view(*rows, i); };
  if (synthesis != nullptr) {
    find_scales();
    *pair = pair->normalized();
  }
  scales_ = pair->scales();
  stored_ = std::move(pair);
}

template <Scalar S>
void ScaledRows<S>::adopt(MatrixFree<S>& a, MatrixFree<S>* synthesis, double least) {
  if (!a.row || (synthesis != nullptr && !synthesis->row)) throw InputError("a matrix-free system needs its rows");
  const auto rows = std::make_shared<RowCache<S>>(RowCache<S>{a, least, {part_, "A"}});
  const auto directions =
      synthesis != nullptr ? std::make_shared<RowCache<S>>(RowCache<S>{*synthesis, 0, {part_, "the synthesis matrix"}})
                           : rows;
  phi_ = [rows](Index i) { return (*rows)(i); };
  direction_ = [directions](Index i) { return (*directions)(i); };
  for (Index i = 0; i < a.rows; ++i) {
    phi_(i);
    direction_(i);
    exponents_.push_back(rows->exponent);
    direction_exponents_.push_back(directions->exponent);
  }
  find_scales();
}

template <Scalar S>
void ScaledRows<S>::find_scales() {
  scales_.resize(rows());
  for (Index i = 0; i < rows(); ++i) {
    const std::optional<S> factor = normalizing_factor(direction(i), phi(i));
    if (!factor) {
      throw OptionError(
          "synthesis",
          fmt::format("row {} is orthogonal to the same row of A, to rounding, so its step is undefined", i + 1));
    }
    scales_[i] = *factor;
  }
}

#define KACZ_INSTANTIATE(S)                                       \
  template class ScaledRows<S>;                                   \
  template std::pair<Index, Index> shape(const SystemMatrix<S>&); \
  template SystemMatrix<S> adjoint(const SystemMatrix<S>&);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz::detail
