#include "solvers/system/real_parts.hpp"

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "solvers/system/scaled_rows.hpp"

namespace kacz::detail {
namespace {

// Turned by `phase`, a row has orthogonal real and imaginary parts, so two steps project on the whole equation. An
// imaginary part that is only rounding must go, since a step would take it as seriously as any other row.
struct Turn {
  Complex phase = 1;
  bool is_real = true;

  double part(Index row, Complex entry) const {
    const Complex turned = phase * entry;
    return row % 2 == 0 ? turned.real() : (is_real ? 0 : turned.imag());
  }
};

Turn turn_of(const Vector<Complex>& entries, Index i) {
  if (!entries.allFinite()) throw InputError(fmt::format("row {} of A is not finite", i + 1));
  if (entries.isZero(0)) return {};
  const Vector<Complex> unit = entries * Complex(1 / std::max(entries.cwiseAbs().maxCoeff(), 1e-300));
  const Complex phase = std::polar(1.0, -std::arg(unit.array().square().sum()) / 2);
  return {phase, (phase * unit).imag().norm() <= 1e-11 * unit.norm()};
}

Eigen::SparseVector<Complex> row_of(const SystemMatrix<Complex>& a, Index i) {
  if (const auto* dense = std::get_if<Rows<Complex>>(&a)) return dense->row(i).transpose().sparseView(0, 0);
  if (const auto* sparse = std::get_if<SparseRows<Complex>>(&a)) return sparse->row(i).transpose();
  return std::get<MatrixFree<Complex>>(a).row(i);
}

MatrixFree<double> on_demand(const MatrixFree<Complex>& a, const std::vector<Turn>& turns) {
  MatrixFree<double> parts{2 * a.rows, a.columns, [row = a.row, turns](Index i) -> Eigen::SparseVector<double> {
                             return row(i / 2).unaryExpr([&](Complex entry) { return turns[i / 2].part(i, entry); });
                           }};
  if (!a.column) return parts;
  parts.column = [column = a.column, turns](Index j) {
    const Eigen::SparseVector<Complex> entries = column(j);
    Eigen::SparseVector<double> result(2 * entries.size());
    for (Eigen::SparseVector<Complex>::InnerIterator entry(entries); entry; ++entry) {
      const Index i = entry.index();
      for (const Index row : {2 * i, 2 * i + 1}) result.insertBack(row) = turns.at(i).part(row, entry.value());
    }
    return result;
  };
  return parts;
}

}  // namespace

RealParts real_parts(const SystemMatrix<Complex>& a, const Matrix<Complex>& b) {
  const Index rows = b.rows(), columns = shape(a).second;
  const auto* dense = std::get_if<Rows<Complex>>(&a);
  const auto* source = std::get_if<MatrixFree<Complex>>(&a);
  if (source != nullptr && !source->row) throw InputError("a matrix-free system needs its rows");
  RealParts parts{Rows<double>(), Matrix<double>(2 * rows, b.cols())};
  std::vector<Turn> turns;
  std::vector<Eigen::Triplet<double>> entries;
  for (Index i = 0; i < rows; ++i) {
    const Eigen::SparseVector<Complex> row = row_of(a, i);
    const Turn turn = turns.emplace_back(turn_of(row.coeffs(), i));
    parts.b.row(2 * i) = (turn.phase * b.row(i)).real();
    parts.b.row(2 * i + 1) = (turn.phase * b.row(i)).imag();
    for (Index k = 0; k < row.nonZeros() && dense == nullptr && source == nullptr; ++k) {
      for (const Index half : {2 * i, 2 * i + 1})
        entries.emplace_back(half, row.innerIndexPtr()[k], turn.part(half, row.valuePtr()[k]));
    }
  }
  if (dense != nullptr) {
    require_memory(static_cast<double>(dense->size()) * sizeof(Complex), "the real and imaginary parts");
    auto& stacked = parts.a.emplace<Rows<double>>(2 * rows, columns);
    for (Index i = 0; i < 2 * rows; ++i)
      stacked.row(i) = dense->row(i / 2).unaryExpr([&](Complex entry) { return turns[i / 2].part(i, entry); });
  } else if (source != nullptr) {
    parts.a = on_demand(*source, turns);
  } else {
    parts.a.emplace<SparseRows<double>>(2 * rows, columns).setFromTriplets(entries.begin(), entries.end());
  }
  return parts;
}

}  // namespace kacz::detail
