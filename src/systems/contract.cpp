#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/random.hpp>

#include "core/numbers.hpp"
#include "operators/basis.hpp"
#include "systems/families.hpp"
#include "systems/sampler.hpp"
#include "systems/system_data.hpp"

namespace kacz {
namespace detail {
namespace {

double relative(double miss, double size) { return miss == 0 ? 0 : miss / size; }

template <class Space, class S = typename Space::Field>
typename Space::Element random_element(const Space& space, std::uint64_t seed) {
  Index size = 17;
  if constexpr (is_euclidean<Space>) size = space.dimension;
  return element(space, Vector<S>(Random(seed, "contract").matrix<S>(size, 1).normalized()));
}

// ‖x − y‖ beside ‖x‖ + ‖y‖, less what the functions themselves leave open.
template <class Space>
double mismatch(const Space& space, const typename Space::Element& x, const typename Space::Element& y) {
  if constexpr (is_euclidean<Space>) {
    return relative(space.norm(x - y), space.norm(x) + space.norm(y));
  } else {
    const ComplexFunction miss = (x - y).to_complex();
    const PeriodicL2<Complex> l2{x.period()};
    const double size = l2.norm(x.to_complex()) + l2.norm(y.to_complex());
    return relative(std::max(l2.norm(flattened(miss, size)) - 4 * miss.resolution_error(), 0.0), size);
  }
}

template <Scalar S>
double pair_defect(const SystemData& system, const StructuredPair<S>& own, Index count) {
  if (!own.pair || !own.function || own.pair->size() != count) return infinity;
  double defect = 0;
  for (Index k = 0; k < count; ++k) {
    Vector<S> iterate = Vector<S>::Zero(own.pair->dimension());
    own.pair->add(k, 1, iterate);
    const ComplexFunction psi = system.psi.vectors->at(k);
    worsen(defect, mismatch(UnitSpace(), own.function(iterate, count).to_complex(), psi));
    const double size = UnitSpace().norm(psi);
    for (Index n = 0; n < count; ++n) {
      const Complex product = plain_measurement(system, n, psi);
      worsen(defect, std::abs(own.pair->measure(n, iterate) - product) / std::max({size, std::abs(product), 1.0}));
    }
  }
  return defect;
}

}  // namespace

double own_pair_defect(const SystemData& system, Index count) {
  if (const auto* real = std::get_if<PairMaker<double>>(&system.own_pair))
    return pair_defect(system, (*real)(count), count);
  return pair_defect(system, std::get<PairMaker<Complex>>(system.own_pair)(count), count);
}

template <class Space>
Contract algebraic_contract(const Operator<Space>& a) {
  using S = typename Space::Field;
  using Element = typename Space::Element;
  const S factor = narrow<S>({-1.7, 0.6});
  const auto linearity = [factor](const Operator<Space>& b) {
    const Element x = random_element(b.domain(), 1), y = random_element(b.domain(), 2);
    return mismatch(b.range(), b(Element(factor * x + y)), Element(factor * b(x) + b(y)));
  };
  Contract contract{{{"the map is linear", linearity(a), closed_form_tolerance},
                     {"the adjoint is linear", linearity(a.adjoint()), closed_form_tolerance},
                     {"<Ax, y> = <x, A*y>", a.adjoint_defect(), 100 * closed_form_tolerance}}};
  if constexpr (!is_euclidean<Space>) {
    const Element x = random_element(a.domain(), 3);
    if (const auto& g = a.known().multiplier)
      contract.clauses.push_back(
          {"it multiplies by its multiplier", mismatch(a.range(), a(x), *g * x), closed_form_tolerance});
    if (const auto& symbol = a.known().symbol) {
      const Element expected =
          Element::from_coefficients(symbol->values(*x.degree()).cwiseProduct(x.coefficients(*x.degree())), x.period());
      contract.clauses.push_back(
          {"it multiplies each mode by its symbol", mismatch(a.range(), a(x), expected), closed_form_tolerance});
    }
  }
  return contract;
}

}  // namespace detail

bool Contract::holds() const { return std::ranges::all_of(clauses, &Clause::holds); }

std::string Contract::summary() const {
  std::string text;
  for (const Clause& clause : clauses) {
    text += fmt::format("{}  {} (off by {:.1e}, where {:.0e} is allowed)\n", clause.holds() ? "holds" : "FAILS",
                        clause.statement, clause.defect, clause.tolerance);
  }
  return text;
}

Contract check_contract(const AnySystem& system, Index count) {
  using namespace detail;
  const SystemData data = system.data().spelt_out();
  if (count < 1) throw InputError(fmt::format("expected at least one pair to check, not {}", count));
  count = std::min(count, data.size.value_or(count));
  std::vector<Index> all(count);
  std::iota(all.begin(), all.end(), 0);
  double change = 0, diagonal = 0, closed = 0;
  for (const Role* role : {&data.functionals.densities, &data.psi}) {
    if (!role->vectors) continue;
    if (role == &data.psi || !data.functionals.masses) Sampler({data.ambient}, {{*role}, count}).require_nonzero(0);
    for (const Index n : all) worsen(change, mismatch(UnitSpace(), role->vectors->at(n), role->vectors->at(n)));
    const Context context{data.ambient, 1, [&](const std::string&) { closed = 1; }};
    for (const Index size : {count, role->vectors->size.value_or(count)}) {
      if (const FamilyPointer family = role->vectors->family(context, size))
        worsen(closed, family_defect(*family, role->vectors.get(), data.ambient, all));
    }
  }
  for (const Index n : all) worsen(diagonal, std::abs(plain_measurement(data, n, data.psi.vectors->at(n)) - 1.0));
  Contract contract{{{"each member is the same each time it is made", change, closed_form_tolerance},
                     {"f_n(psi_n) = 1", diagonal, closed_form_tolerance},
                     {"the closed forms agree with the members", closed, closed_form_tolerance}}};
  if (data.own_pair.index() > 0)
    contract.clauses.push_back(
        {"the structured pair agrees with the system", own_pair_defect(data, count), closed_form_tolerance});
  return contract;
}

template <class Space>
Contract check_contract(const Operator<Space>& a) {
  using namespace detail;
  Contract contract = algebraic_contract(a);
  const typename Space::Element x = random_element(a.domain(), 4);
  if (a.known().norm) {
    const double excess = a.range().norm(a(x)) / a.domain().norm(x) / a.known().norm().upper - 1;
    contract.clauses.push_back({"|Ax| stays within the known norm", std::max(0.0, excess), closed_form_tolerance});
  }
  try {
    if (a.known().inverse)
      contract.clauses.push_back(
          {"the known inverse inverts it", mismatch(a.domain(), a.inverse()(a(x)), x), 1000 * closed_form_tolerance});
  } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): it may be known that there is none
  }
  return contract;
}

template <Scalar S>
Contract check_contract(const Pair<S>& pair) {
  using namespace detail;
  constexpr Index most_rows = 64;
  double measure = 0, add = 0, all = 0, diagonal = 0;
  const S factor = narrow<S>({-1.7, 0.6});
  // Iterates are sums of the pair's own vectors, since other lists of coordinates may mean nothing.
  const auto iterate = [&](std::uint64_t seed) {
    Vector<S> x = Vector<S>::Zero(pair.dimension());
    for (Index n = 0; n < pair.size(); n += 1 + pair.size() / most_rows)
      pair.add(n, Random(seed, "contract").normal<S>(n), x);
    return x;
  };
  const Vector<S> x = iterate(1), y = iterate(2), measured = pair.measure_all(x);
  if (measured.size() != pair.size()) return {{{"measure_all gives one value a pair", 1, 0}}};
  for (Index n = 0; n < pair.size(); n += 1 + pair.size() / most_rows) {
    const S fx = pair.measure(n, x), fy = pair.measure(n, y);
    const double size = measured.cwiseAbs().maxCoeff() + std::abs(fy);
    worsen(measure, relative(std::abs(pair.measure(n, factor * x + y) - factor * fx - fy), size));
    worsen(all, relative(std::abs(measured[n] - fx), size));
    Vector<S> psi = Vector<S>::Zero(pair.dimension()), moved = x;
    pair.add(n, 1, psi);
    pair.add(n, factor, moved);
    worsen(add, relative((moved - x - factor * psi).norm(), x.norm() + psi.norm()));
    worsen(diagonal, std::abs(pair.measure(n, psi) - 1.0));
  }
  return {{{"measure is linear", measure, closed_form_tolerance},
           {"add adds a multiple of one vector", add, closed_form_tolerance},
           {"measure_all agrees with measure", all, closed_form_tolerance},
           {"f_n(psi_n) = 1", diagonal, closed_form_tolerance}}};
}

#define KACZ_INSTANTIATE(Space)                                         \
  template Contract detail::algebraic_contract(const Operator<Space>&); \
  template Contract check_contract(const Operator<Space>&);
KACZ_FOR_EACH_PERIODIC_SPACE(KACZ_INSTANTIATE)
KACZ_INSTANTIATE(Euclidean<double>)
KACZ_INSTANTIATE(Euclidean<Complex>)
#undef KACZ_INSTANTIATE

template Contract check_contract(const Pair<double>&);
template Contract check_contract(const Pair<Complex>&);

}  // namespace kacz
