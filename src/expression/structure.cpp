#include "expression/structure.hpp"

#include <algorithm>

#include "core/numbers.hpp"

namespace kacz::detail {
namespace {

// slope(y) · x + offset(y) + rest(x).
struct Linear {
  NodeId slope = absent;
  NodeId offset = absent;
  NodeId rest = absent;
};

// That form of each node up to `last`, where it has one.
std::vector<std::optional<Linear>> linear_forms(Graph& g, NodeId last) {
  std::vector<std::optional<Linear>> forms(last + 1);
  for (NodeId id = 0; id <= last; ++id) {
    const Node node = g[id];
    const auto [a, b, c] = node.operands;
    const auto each = [&](NodeId first, NodeId second, const auto& f) {
      const Linear p = *forms[first], q = second == absent ? Linear{} : *forms[second];
      forms[id] = Linear{f(p.slope, q.slope), f(p.offset, q.offset), f(p.rest, q.rest)};
    };
    const auto scales = [&](NodeId form, NodeId factor) {
      return forms[form] && (g.uses(factor) & uses_x) == 0 && (forms[form]->rest == absent || g.is_constant(factor));
    };
    if ((node.uses & uses_x) == 0) {
      forms[id] = Linear{.offset = id};
    } else if (node.op == Op::x) {
      forms[id] = Linear{.slope = g.constant(1)};
    } else if ((node.op == Op::add || node.op == Op::subtract) && forms[a] && forms[b]) {
      each(a, b, [&](NodeId p, NodeId q) { return node.op == Op::add ? g.plus(p, q) : g.minus(p, q); });
    } else if (node.op == Op::negate && forms[a]) {
      each(a, absent, [&](NodeId p, NodeId) { return g.negative(p); });
    } else if (node.op == Op::divide && scales(a, b)) {
      each(a, absent, [&](NodeId p, NodeId) { return g.over(p, node.operands[1]); });
    } else if (node.op == Op::multiply && (scales(a, b) || scales(b, a))) {
      const NodeId factor = scales(a, b) ? b : a;
      each(factor == b ? a : b, absent, [&](NodeId p, NodeId) { return g.times(p, factor); });
    } else if (node.uses == uses_x) {
      forms[id] = Linear{.rest = id};
    }
  }
  return forms;
}

struct WaveTerms {
  Term weight;
  Term amplitude;
  NodeId rate = absent;
};

class WaveReader {
 public:
  explicit WaveReader(Compiler& compiler) : compiler_(compiler), g_(compiler.graph()), terms_(compiler.terms()) {}

  std::optional<WaveTerms> read(const Syntax& written) {
    constexpr int most_parts = 200;  // definitions can make a short text a huge tree
    if (++parts_ > most_parts) return std::nullopt;
    const Syntax& syntax = compiler_.expanded(written);
    const Term whole = compiler_.compile(written), one = terms_.number(1);
    if ((g_.uses(whole) & uses_x) == 0) return WaveTerms{one, whole};
    if (g_.uses(whole) == uses_x) return WaveTerms{whole, one};
    if (syntax.kind == Syntax::Kind::chain) return product(syntax);
    if (syntax.name == "exp") return exponential(compiler_.compile(syntax.parts[0]));
    if (syntax.name == "^") return power(syntax);
    if (syntax.name != "-" && syntax.name != "conj") return std::nullopt;
    const std::optional<WaveTerms> wave = read(syntax.parts[0]);
    if (!wave) return std::nullopt;
    if (syntax.name == "-") return WaveTerms{wave->weight, terms_.negate(wave->amplitude), wave->rate};
    return WaveTerms{terms_.conjugate(wave->weight), terms_.conjugate(wave->amplitude), g_.negative(wave->rate)};
  }

 private:
  std::optional<WaveTerms> product(const Syntax& chain) {
    if (chain.operators[0] != "*" && chain.operators[0] != "/") return std::nullopt;
    std::optional<WaveTerms> result = read(chain.parts[0]);
    for (std::size_t i = 0; result && i < chain.operators.size(); ++i) {
      const std::optional<WaveTerms> next = read(chain.parts[i + 1]);
      if (!next) return std::nullopt;
      const bool times = chain.operators[i] == "*";
      const auto join = [&](const Term& a, const Term& b) {
        return times ? terms_.multiply(a, b) : terms_.divide(a, b);
      };
      result = WaveTerms{join(result->weight, next->weight), join(result->amplitude, next->amplitude),
                         times ? g_.plus(result->rate, next->rate) : g_.minus(result->rate, next->rate)};
    }
    return result;
  }

  // e^z.
  std::optional<WaveTerms> power(const Syntax& syntax) {
    const Term base = compiler_.compile(syntax.parts[0]);
    if (base.complex || !g_.is_constant(base.re) || !(g_[base.re].value > 0)) return std::nullopt;
    const Term logarithm{g_.make(Op::log, base.re)};
    return exponential(terms_.multiply(compiler_.compile(syntax.parts[1]), logarithm));
  }

  std::optional<WaveTerms> exponential(const Term& z) {
    const auto forms = linear_forms(g_, std::max(z.re, z.im));
    const auto re = z.re == absent ? Linear{} : forms[z.re], im = z.im == absent ? Linear{} : forms[z.im];
    if (!re || !im || !g_.is_constant(re->slope)) return std::nullopt;
    const NodeId growth = g_.plus(re->rest, g_.times(re->slope, g_.make(Op::x)));
    return WaveTerms{terms_.exponential({growth, im->rest, z.complex}),
                     terms_.exponential({re->offset, im->offset, z.complex}), im->slope};
  }

  Compiler& compiler_;
  Graph& g_;
  Terms& terms_;
  int parts_ = 0;
};

bool is_near_whole(double x) { return x != 0 && std::abs(x - std::round(x)) <= 4 * epsilon * std::abs(x); }

}  // namespace

std::optional<WaveForm> wave_form(Compiler& compiler, const Syntax& syntax) {
  const std::optional<WaveTerms> wave = WaveReader(compiler).read(syntax);
  if (!wave) return std::nullopt;
  Graph& graph = compiler.graph();
  const Term rate{graph.present(wave->rate)};
  return WaveForm{
      {graph, wave->weight}, Expression(graph, wave->amplitude).exchanged(), Expression(graph, rate).exchanged()};
}

std::optional<ShiftForm> shift_form(const Expression& formula) {
  Graph g;
  const NodeId x = g.make(Op::x);
  const Term result = formula.copy_into(g, x, g.make(Op::y));
  const NodeId last = std::max(result.re, result.im);
  const auto forms = linear_forms(g, last);
  const auto is_sum = [&](NodeId id) {
    return id != absent && !g.is_constant(id) && forms[id] && forms[id]->rest == absent;
  };
  if (is_sum(result.re) || is_sum(result.im)) return std::nullopt;

  std::vector<Expression> displacements;
  std::vector<std::pair<NodeId, double>> slopes;  // of the sums, by the node that takes each
  for (NodeId id = 0; id <= last; ++id) {
    const Node node = g[id];
    if (is_sum(id) || std::ranges::none_of(node.operands, is_sum)) continue;
    const bool trigonometric = node.op == Op::sin || node.op == Op::cos || node.op == Op::tan;
    if (!trigonometric && !((node.op == Op::mod || node.op == Op::wrap) && g.is_constant(node.operands[1])))
      return std::nullopt;
    const Linear sum = *forms[node.operands[0]];
    const double period = trigonometric ? 2 * pi : g[node.operands[1]].value;
    if (sum.slope == absent || !g.is_constant(sum.slope) || !is_near_whole(2 * g[sum.slope].value / period))
      return std::nullopt;
    const Term displacement{g.over(g.present(sum.offset), sum.slope)};
    displacements.push_back(Expression(g, displacement).exchanged());
    slopes.emplace_back(id, g[sum.slope].value);
  }
  const auto profile = [g, result, last, slopes](const std::vector<double>& d) {
    Graph h;
    std::vector<NodeId> places;
    const auto moved = [&](NodeId id) { return id == absent ? absent : places[id]; };
    for (std::size_t next = 0; std::ssize(places) <= last;) {
      const Node& node = g[static_cast<NodeId>(places.size())];
      NodeId first = moved(node.operands[0]);
      if (next < slopes.size() && slopes[next].first == std::ssize(places)) {
        first = h.times(h.constant(slopes[next].second),
                        h.plus(h.make(Op::x), d[next] == 0 ? absent : h.constant(d[next])));
        ++next;
      }
      places.push_back(node.op == Op::constant
                           ? h.constant(node.value)
                           : h.make(node.op, first, moved(node.operands[1]), moved(node.operands[2])));
    }
    const Term value{moved(result.re), moved(result.im), result.complex};
    return Expression(h, value);
  };
  return ShiftForm{std::move(displacements), profile};
}

}  // namespace kacz::detail
