#include "expression/indexed.hpp"

#include <algorithm>

#include <fmt/format.h>

#include <kacz/core/error.hpp>

#include "expression/precise.hpp"

namespace kacz::detail {
namespace {

Expression at_index(const Source& source, Index n, bool has_time) {
  Compiler compiler(source);
  if (has_time) compiler.bind_time("t", Op::x);
  compiler.bind_index(compiler.graph().constant(static_cast<double>(n)));
  return compiler.expression(source.syntax);
}

}  // namespace

IndexedNumbers::IndexedNumbers(Source source) : source_(std::move(source)) {
  Compiler compiler(source_);
  compiler.bind_index(compiler.graph().make(Op::y));
  try {
    in_n_ = compiler.expression(source_.syntax).exchanged();
  } catch (const NeedsParameter&) {
    at_index(source_, 2, false);  // refuses a wrong name at once
  }
}

Complex IndexedNumbers::operator[](Index n) const {
  if (!in_n_) return at_index(source_, n, false)(0);
  const Complex value = in_n_->tabulate(n, 1)[0];
  if (n != 0 || !std::isnan(value.real() + value.imag())) return value;
  // 0/0 at n = 0, as in sin(n)/n, takes its limit.
  const Complex near = precise_value(*in_n_, 0x1p-70), nearer = precise_value(*in_n_, 0x1p-90);
  return std::abs(near - nearer) <= 1e-15 ? nearer : value;
}

Vector<Complex> IndexedNumbers::first(Index count) const {
  if (!in_n_) return Vector<Complex>::NullaryExpr(count, [this](Index n) { return (*this)[n]; });
  Vector<Complex> values = in_n_->tabulate(0, count);
  if (count > 0) values[0] = (*this)[0];
  return values;
}

void IndexedNumbers::fill(Index from, std::span<double> values) const {
  const auto real = [this](Index n) {
    const Complex value = (*this)[n];
    if (value.imag() != 0) throw InputError(fmt::format("at n = {} it is complex, and must be real", n));
    return value.real();
  };
  if (!in_n_ || !in_n_->is_real()) return void(std::ranges::generate(values, [&] { return real(from++); }));
  // A last digit matters where it can reach a jump, as in floor(sqrt(n)).
  const bool continuous = std::ranges::all_of(in_n_->nodes(), [](const Node& node) {
    return node.op <= Op::negate || (node.op >= Op::sqrt && node.op <= Op::log10) || node.op == Op::min ||
           node.op == Op::max;
  });
  in_n_->tabulate(from, values, continuous ? Precision::loose : Precision::numbers);
  if (from == 0 && !values.empty()) values[0] = real(0);
}

IndexedFunctions::IndexedFunctions(Source source) : source_(std::move(source)) {
  Compiler compiler(source_);
  compiler.bind_time("t", Op::x);
  compiler.bind_index(compiler.graph().make(Op::y));
  try {
    in_n_ = compiler.expression(source_.syntax);
    real_ = in_n_->is_real();
    waves_ = wave_form(compiler, source_.syntax);
  } catch (const NeedsParameter&) {
    // Sums may be empty at some n, so it takes a few to tell. A later complex value is refused when it comes.
    real_ = std::ranges::all_of(std::array<Index, 6>{0, 1, 2, 3, 4, 9},
                                [this](Index n) { return at_index(source_, n, true).is_real(); });
  }
}

Expression IndexedFunctions::operator[](Index n) const {
  return in_n_ ? in_n_->at_parameter(static_cast<double>(n)) : at_index(source_, n, true);
}

}  // namespace kacz::detail
