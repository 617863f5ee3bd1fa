#include <algorithm>
#include <mutex>
#include <numeric>
#include <unordered_map>

#include "core/numbers.hpp"
#include "operators/basis.hpp"
#include "operators/unit.hpp"
#include "spaces/poles.hpp"

namespace kacz {
namespace detail {
namespace {

using NodeArray = std::array<double, panel_nodes>;

NodeArray nodes_of(const Bounds& span) {
  NodeArray nodes{};
  place_nodes(span, nodes.data());
  return nodes;
}

// Integrates kernels against one function x. Its panels are the leaves of a tree in which each branch holds the weights
// that integrate a polynomial times x over it, so a kernel costs what its own smoothness asks for, however x
// oscillates.
class Integrator {
 public:
  explicit Integrator(const ComplexFunction& x) : x_(tabulate(*probe_of(x), {.afresh = true})) {
    grow(0, std::ssize(x_->smoothness.edges) - 1);
  }

  Complex operator()(const Representation<Complex>& kernel) {
    const std::vector<Pole> poles = poles_of_product(kernel.smoothness.poles, x_->smoothness.poles);
    Mesh own;
    own.include(kernel.smoothness);
    own.insert(pole_edges(poles));
    Refiner refiner(kernel, poles, 1);
    refiner.scale = size_;
    Complex sum = over(branches_.back(), own, refiner);
    const Quadrature last = last_stretches(poles);
    for (std::size_t i = 0; i < last.nodes.size(); ++i)
      sum += last.weights[i] * kernel.at(last.nodes[i]) * x_->at(last.nodes[i]);
    size_ = std::max(size_, refiner.scale);
    error_ = std::max(error_, refiner.error() + kernel.smoothness.error);
    return sum;
  }

  // The largest L² norm of a kernel so far, and the largest error of one.
  double size() const { return size_; }
  double error() const { return error_; }

 private:
  struct Branch {
    Bounds span;
    PanelValues weights;
    std::array<Index, 2> parts{-1, -1};
  };

  PanelValues weighted_values(const Bounds& span) const {
    PanelValues values;
    x_->sample(nodes_of(span), {values.data(), panel_nodes});
    return (span.upper - span.lower) *
           values.cwiseProduct(Eigen::Map<const Vector<double>>(gauss_rule(panel_nodes).weights.data(), panel_nodes));
  }

  Index grow(Index first, Index end) {
    const std::vector<double>& edges = x_->smoothness.edges;
    Branch branch{{edges[first], edges[end]}, PanelValues::Zero()};
    if (end == first + 1) {
      branch.weights = weighted_values(branch.span);
    } else {
      branch.parts = {grow(first, (first + end) / 2), grow((first + end) / 2, end)};
      for (const Index part : branch.parts)
        branch.weights += spread_weights(branch.span, nodes_of(branches_[part].span), branches_[part].weights);
    }
    branches_.push_back(branch);
    return std::ssize(branches_) - 1;
  }

  Complex over(const Branch& branch, const Mesh& own, Refiner& refiner) const {
    const auto first = std::ranges::upper_bound(own.edges(), branch.span.lower),
               last = std::ranges::lower_bound(own.edges(), branch.span.upper);
    const bool is_leaf = branch.parts[0] < 0;
    std::vector<Bounds> spans{branch.span};
    Vector<Complex> values;
    if (!is_leaf) {
      if (first >= last) refiner.sample(spans, values);
      if (first >= last && refiner.is_resolved(branch.span, values.data(), chebyshev_tail(values.data())))
        return branch.weights.cwiseProduct(values).sum();
      return over(branches_[branch.parts[0]], own, refiner) + over(branches_[branch.parts[1]], own, refiner);
    }
    for (auto edge = first; edge < last; ++edge) {
      spans.back().upper = *edge;
      spans.push_back({*edge, branch.span.upper});
    }
    refiner.sample(spans, values);
    Complex sum = 0;
    refiner.refine(spans, values, [&](const Bounds& span, const Complex* kernel, bool whole) {
      sum += (whole && spans.size() == 1 ? branch.weights : weighted_values(span))
                 .cwiseProduct(Eigen::Map<const PanelValues>(kernel))
                 .sum();
    });
    return sum;
  }

  std::shared_ptr<const Tabulated> x_;
  std::vector<Branch> branches_;  // the root last
  double size_ = 0;
  double error_ = 0;
};

// Surveying a row costs more than integrating it, and the same points come again and again.
std::function<Probe(double)> remembered(std::function<Probe(double)> row) {
  struct Rows {
    std::mutex mutex;
    std::unordered_map<double, Probe> known;
  };
  return [row = std::move(row), rows = std::make_shared<Rows>()](double t) {
    constexpr std::size_t most_kept = 1 << 15;
    const std::scoped_lock lock(rows->mutex);
    if (rows->known.size() > most_kept) rows->known.clear();
    Probe& probe = rows->known[t];
    if (!probe) probe = row(t);
    return probe;
  };
}

// t ↦ ∫ row(t) x, whose breaks are given.
ComplexFunction integrated(const std::function<Probe(double)>& row, const ComplexFunction& x, Smoothness known) {
  Integrator integrate(x);
  const double size = UnitSpace().norm(x);
  // The largest row sets the size below which the result is rounding.
  integrate(*row(0.1));
  for (std::size_t e = 1; e < known.edges.size(); e += 1 + known.edges.size() / 64)
    integrate(*row(std::midpoint(known.edges[e - 1], known.edges[e])));

  const Formula<Complex> image([&](double t) { return integrate(*row(t)); }, std::move(known));
  const std::shared_ptr<Tabulated> result = tabulate(image, {.scale = integrate.size() * size});
  result->smoothness.error += integrate.size() * x.resolution_error() + integrate.error() * size;
  return Representation<Complex>::wrap(result);
}

// The result breaks where the kernel does for every s and, if the kernel's breaks or ridges move with s, where x does.
UnitOperator::Map integral_map(const IntegralKernel& kernel) {
  const Smoothness one = kernel.column(-0.2360679775)->smoothness, other = kernel.column(0.3819660113)->smoothness;
  Smoothness fixed{.edges = {}, .bandwidth = 4, .singularities = {-0.5}};
  std::ranges::set_intersection(one.edges, other.edges, std::back_inserter(fixed.edges));
  std::ranges::set_intersection(one.singularities, other.singularities, std::back_inserter(fixed.singularities));
  std::ranges::copy_if(one.poles, std::back_inserter(fixed.poles),
                       [&](const Pole& pole) { return std::ranges::binary_search(other.singularities, pole.at); });
  const bool moves = one.edges != other.edges || one.singularities != other.singularities;
  return [row = remembered(kernel.row), fixed, moves](const ComplexFunction& x) {
    Smoothness known = fixed;
    if (moves) known.singularities = merged(known.singularities, probe_of(x)->smoothness.singularities);
    return integrated(row, x, std::move(known));
  };
}

}  // namespace

ComplexFunction correlated(const ComplexFunction& g, const ComplexFunction& x) {
  const ComplexFunction kernel = with_error(flattened(g.conjugate()), g.resolution_error());
  Smoothness known{.bandwidth = 4};
  for (const double a : probe_of(x)->smoothness.singularities) {
    for (const double b : probe_of(kernel)->smoothness.singularities) known.singularities.push_back(fold(a - b));
  }
  std::ranges::sort(known.singularities);
  return integrated([&](double t) { return probe_of(kernel.shifted(t)); }, x, std::move(known));
}

template <class Space>
Operator<Space> kernel_operator(const Space& space, const IntegralKernel& kernel) {
  const auto conjugated = [](const std::function<Probe(double)>& line) {
    return [line](double at) -> Probe {
      const Probe f = line(at);
      return pointwise<Complex>(f, [](Complex z) { return std::conj(z); }, f->smoothness);
    };
  };
  return {space,
          space,
          lifted<Space>(integral_map(kernel)),
          lifted<Space>(integral_map({conjugated(kernel.column), conjugated(kernel.row)})),
          {.compact = true}};
}

}  // namespace detail

template <class Space>
Operator<Space> integral_operator(const Space& space,
                                  const std::function<typename Space::Field(double, double)>& kernel) {
  const auto line = [kernel, period = space.period](bool along_s) {
    return [=](double at) -> detail::Probe {
      const auto value = [=](double u) {
        return Complex(along_s ? kernel(at * period, u * period) : kernel(u * period, at * period));
      };
      return std::make_shared<detail::Formula<Complex>>(value, detail::callable_line(at));
    };
  };
  return detail::kernel_operator(space, {line(true), line(false)});
}

#define KACZ_INSTANTIATE(Space)                                                          \
  template Operator<Space> detail::kernel_operator(const Space&, const IntegralKernel&); \
  template Operator<Space> integral_operator(const Space&, const std::function<Space::Field(double, double)>&);
KACZ_FOR_EACH_PERIODIC_SPACE(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz
