#include "systems/sampler.hpp"

#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/numbers.hpp"
#include "core/parallel.hpp"
#include "kernels/blas.hpp"
#include "kernels/simd.hpp"
#include "spaces/poles.hpp"

namespace kacz::detail {
namespace {

constexpr double bytes_a_member = 1500;  // a small tree, and its survey
constexpr double bytes_a_node = 200;     // the rule, the signal, the iterate and a few members
constexpr int most_rounds = 8;           // after which a member counts as resolved, with the error that is left

void append(std::vector<double>& all, const std::vector<double>& more) {
  all.insert(all.end(), more.begin(), more.end());
}

std::vector<double> ascending(std::vector<double> points) {
  std::ranges::sort(points);
  points.erase(std::unique(points.begin(), points.end()), points.end());
  return points;
}

// Like a parallel loop, but a fault is always that of the first n, whichever thread met one first.
void for_each_member(Index count, int threads, const std::function<void(Index)>& work) {
  constexpr Index piece = 16;
  try {
    parallel_for((count + piece - 1) / piece, threads, [&](Index part) {
      for (Index n = part * piece; n < std::min(count, (part + 1) * piece); ++n) work(n);
    });
  } catch (const InputError&) {
    for (Index n = 0; threads > 1 && n < count; ++n) work(n);
    throw;
  }
}

}  // namespace

Complex dot(const SharedRule& rule, const Window& f, const Window& g) {
  const Index first = std::max(f.first, g.first),
              count = std::min(f.first + f.values.size(), g.first + g.values.size()) - first;
  return count <= 0 ? 0
                    : weighted_dot(&rule.weights[first], &f.values[first - f.first], &g.values[first - g.first], count);
}

Complex weighted_dot(const double* weights, const Complex* f, const Complex* g, Index count) {
  const auto [re, im] =
      simd::weighted_products(weights, reinterpret_cast<const double*>(f), reinterpret_cast<const double*>(g), count);
  return {re, im};
}

Sampler::Sampler(Context context, Job job)
    : context_(std::move(context)), job_(std::move(job)), members_(job_.roles.size()) {
  require_memory(bytes_a_member * static_cast<double>(job_.count * std::ssize(members_)),
                 fmt::format("a list of {} functions without closed forms", job_.count));
  diagonal_.resize(job_.count);
  for (std::size_t role = 0; role < members_.size(); ++role) {
    members_[role].resize(job_.count);
    for_each_member(job_.count, context_.threads, [&](Index n) {
      job_.roles[role].blame(job_.first + n,
                             [&] { members_[role][n].probe = job_.roles[role].vectors->probe(job_.first + n); });
    });
  }
  gather_smoothness();
  settle();
  doubt_mixed_poles();
}

// A squared distance that is off by some share of the squared norms leaves the distance in doubt by the root of that.
void Sampler::doubt_mixed_poles() {
  const double share =
      share_of_mixed_poles(job_.signal ? probe_of(*job_.signal)->smoothness.poles : std::vector<Pole>());
  if (share == 0) return;
  for (std::vector<Member>& list : members_) {
    for (Member& member : list) member.error += std::sqrt(share * std::abs(member.squared_norm));
  }
}

// By what share the products of the members, and of a function with those poles, may be off. It warns of that too.
double Sampler::share_of_mixed_poles(std::vector<Pole> poles) const {
  if (known_.poles.empty()) return 0;
  const std::vector<Pole> shared = poles_of_sum(known_.poles, poles);
  for (const std::vector<Member>& list : members_) {
    for (const Member& member : list) std::ranges::copy(member.probe->smoothness.poles, std::back_inserter(poles));
  }
  const double share = share_missed(shared, poles);
  if (share < 1e-13) return 0;
  context_.warn(
      fmt::format("poles of different powers meet at one point, so inner products may be off by a share of {:.0e}, and "
                  "small errors by far more",
                  share));
  return share;
}

void Sampler::gather_smoothness() {
  std::vector<double> edges;
  std::size_t tidied = 0;
  const auto add = [&](const Smoothness& own) {
    append(known_.singularities, own.singularities);
    append(edges, own.edges);
    known_.bandwidth = std::max(known_.bandwidth, own.bandwidth);
    known_.poles = poles_of_sum(std::move(known_.poles), own.poles);
    if (edges.size() > 2 * tidied + 100'000) tidied = (edges = ascending(std::move(edges))).size();
  };
  for (const std::vector<Member>& list : members_) {
    for (const Member& member : list) add(member.probe->smoothness);
  }
  if (job_.signal) add(probe_of(*job_.signal)->smoothness);
  known_.singularities = ascending(std::move(known_.singularities));
  known_.edges = ascending(std::move(edges));
  mesh_.include(known_);
}

// A member that the mesh resolves has its integrals taken at once; any other refines it, and comes again. The rounds
// are the same for any number of threads. The first ones, on few members, bring the mesh close to what all of them
// need.
void Sampler::settle() {
  std::vector<Index> open(job_.count);
  std::iota(open.begin(), open.end(), 0);
  for (int round = 0; !open.empty(); ++round) {
    rule_ = make_rule(mesh_, known_);
    if (job_.signal) signal_ = {0, values_at(*probe_of(*job_.signal), rule_.nodes)};
    for (Index i = 0; job_.signal && !job_.signal->is_bounded() && i < signal_.values.size(); ++i) {
      if (is_within_reach(known_.poles, rule_.nodes[i])) signal_.values[i] = 0;
    }
    std::vector<Bounds> spans;
    const auto& touches = context_.ambient.data().touches;
    for (Index p = 0; p < mesh_.size(); ++p) {
      if (!touches || touches(mesh_[p])) spans.push_back(mesh_[p]);
    }
    constexpr std::size_t scouts = 2, later_scouts = 32;
    const std::size_t stride = round == 1 ? 1 + open.size() / later_scouts : 1;
    std::vector<Index> chosen;
    for (std::size_t i = 0; i < open.size(); ++i) {
      if (round == 0 ? i + scouts >= open.size() : i % stride == 0) chosen.push_back(open[i]);
    }
    std::vector<std::vector<double>> wanted(chosen.size());
    try {
      for_each_member(std::ssize(chosen), context_.threads,
                      [&](Index i) { wanted[i] = examine(chosen[i], spans, round + 1 == most_rounds); });
    } catch (const InputError&) {
      for (const Index n : open) examine(n, spans, true);  // the first fault is the one to name
      throw;
    }

    std::vector<double> edges;
    std::vector<Index> done;
    for (std::size_t i = 0; i < chosen.size(); ++i) {
      append(edges, wanted[i]);
      if (wanted[i].empty()) done.push_back(chosen[i]);
    }
    mesh_.insert(ascending(std::move(edges)));
    std::erase_if(open, [&](Index n) { return std::ranges::binary_search(done, n); });
  }
}

std::vector<double> Sampler::examine(Index n, const std::vector<Bounds>& spans, bool last_round) {
  std::vector<double> wanted;
  std::vector<Window> windows(members_.size());
  for (std::size_t role = 0; role < members_.size(); ++role) {
    Member& member = members_[role][n];
    const Bounds support = member.probe->support;
    const auto first = std::ranges::upper_bound(spans, support.lower, {}, &Bounds::upper);
    const std::span<const Bounds> own(
        first, std::max(first, std::ranges::lower_bound(spans, support.upper, {}, &Bounds::lower)));
    job_.roles[role].blame(job_.first + n, [&] {
      Refiner refiner(*member.probe, known_.poles, context_.ambient.period);
      refiner.sample(own, windows[role].values);
      if (last_round) refiner.most_halves = 0;
      refiner.refine(own, windows[role].values, [&](const Bounds& span, const Complex*, bool whole) {
        if (!whole) wanted.push_back(span.lower);
      });
      if (wanted.size() >= refiner.most_halves && !last_round && refiner.error() > refiner.scale / 100) {
        throw InputError(fmt::format("the function oscillates too fast to be sampled: {} panels do not resolve it",
                                     refiner.most_halves));
      }
      member.error = refiner.error() + member.probe->smoothness.error;
      if (context_.ambient.uniform && wanted.empty())
        member.steepness = steepness_of(own, windows[role].values, refiner.scale);
    });
    windows[role].first = (first - spans.begin()) * panel_nodes;
  }
  for (std::size_t role = 0; wanted.empty() && role < members_.size(); ++role) {
    if (!rule_.is_mesh) windows[role] = sample(role, n, rule_);
    members_[role][n].squared_norm = dot(rule_, windows[role], windows[role]).real();
    if (role == 0) members_[role][n].product = dot(rule_, signal_, windows[role]);
  }
  if (wanted.empty() && !windows.empty())
    diagonal_[n] = windows.size() == 1 ? members_[0][n].squared_norm : dot(rule_, windows[1], windows[0]);
  return wanted;
}

SharedRule Sampler::make_rule(const Mesh& mesh, const Smoothness& known) const {
  require_memory(bytes_a_node * panel_nodes * static_cast<double>(mesh.size()),
                 fmt::format("a mesh of {} panels, on which all the functions are smooth,", mesh.size()));
  const MeasureData& measure = context_.ambient.data();
  const bool plain = measure.is_lebesgue && known.poles.empty();
  Quadrature found;
  if (measure.is_lebesgue) {  // the mesh's own nodes are always there, so that values on the rule give a function
    found = {std::vector<double>(mesh.size() * panel_nodes), {}};
    for (Index p = 0; p < mesh.size(); ++p) {
      place_nodes(mesh[p], &found.nodes[p * panel_nodes]);
      const double width =
          is_within_reach(known.poles, std::midpoint(mesh[p].lower, mesh[p].upper)) ? 0 : mesh[p].upper - mesh[p].lower;
      for (const double weight : gauss_rule(panel_nodes).weights) found.weights.push_back(width * weight);
    }
    const Quadrature last = last_stretches(poles_of_product(known.poles, known.poles));
    append(found.nodes, last.nodes);
    append(found.weights, last.weights);
  } else {
    const Smoothness integrand{.edges = mesh.edges(), .poles = poles_of_product(known.poles, known.poles)};
    found = collected([&](const RuleSink& sink) { measure.rule(integrand, 0, sink); });
  }
  append(found.nodes, job_.points);
  found.weights.resize(found.nodes.size());

  std::vector<Index> order(found.nodes.size());
  std::iota(order.begin(), order.end(), 0);
  if (!std::ranges::is_sorted(found.nodes))
    std::ranges::stable_sort(order, {}, [&](Index i) { return found.nodes[i]; });
  SharedRule rule{.nodes = {}, .weights = Vector<double>(std::ssize(order)), .is_mesh = plain && job_.points.empty()};
  for (const Index i : order) {
    rule.weights[std::ssize(rule.nodes)] = found.weights[i];
    rule.nodes.push_back(found.nodes[i]);
  }
  if (measure.mass_near) {
    for (const double point :
         delicate_points({.edges = mesh.edges(), .singularities = known.singularities}, measure.blur))
      rule.misplaced_mass += measure.mass_near(point);
  }
  rule.misplaced_mass = std::min(rule.misplaced_mass + measure.error, 1.0);
  return rule;
}

SharedRule Sampler::rule_for(const Smoothness& other) const {
  if (!other.poles.empty()) share_of_mixed_poles(other.poles);
  Mesh mesh = mesh_;
  mesh.include(other);
  return make_rule(mesh, {.singularities = merged(known_.singularities, other.singularities),
                          .poles = poles_of_sum(known_.poles, other.poles)});
}

Window Sampler::sample(std::size_t role, Index n, const SharedRule& rule) const {
  const Representation<Complex>& f = *members_[role][n].probe;
  const auto first = std::ranges::lower_bound(rule.nodes, f.support.lower),
             last = std::max(first, std::ranges::upper_bound(rule.nodes, f.support.upper));
  Window window{first - rule.nodes.begin(), Vector<Complex>(last - first)};
  f.sample({first, last}, {window.values.data(), static_cast<std::size_t>(last - first)});
  for (Index i = 0; !f.smoothness.poles.empty() && i < window.values.size(); ++i) {
    if (is_within_reach(f.smoothness.poles, first[i])) window.values[i] = 0;
  }
  return window;
}

Index Sampler::place_of(double point) const {
  return std::ranges::lower_bound(rule_.nodes, point) - rule_.nodes.begin();
}

// Block by block of nodes, over the members that reach into the block.
Matrix<Complex> Sampler::gram(std::size_t of, std::size_t with) const {
  constexpr Index block = 1024;
  const Index m = count();
  require_memory(sizeof(Complex) * static_cast<double>(m) * static_cast<double>(2 * m + 3 * block),
                 fmt::format("the Gram matrix of {} vectors", m));
  Matrix<Complex> result = Matrix<Complex>::Zero(m, m);
  for (Index first = 0; first < rule_.weights.size(); first += block) {
    const Index length = std::min(block, rule_.weights.size() - first);
    const SharedRule part{{rule_.nodes.begin() + first, rule_.nodes.begin() + first + length}, {}};
    const auto columns = [&](std::size_t role) {
      std::vector<Index> present;
      for (Index n = 0; n < m; ++n) {
        const Bounds support = members_[role][n].probe->support;
        if (support.lower <= part.nodes.back() && support.upper >= part.nodes.front()) present.push_back(n);
      }
      Matrix<Complex> values = Matrix<Complex>::Zero(length, std::ssize(present));
      parallel_for(values.cols(), m > 64 ? context_.threads : 1, [&](Index j) {
        const Window window = sample(role, present[j], part);
        values.col(j).segment(window.first, window.values.size()) = window.values;
      });
      return std::pair(present, values);
    };
    const auto [rows, left] = columns(with);
    auto [places, right] = of == with ? std::pair(rows, left) : columns(of);
    if (rows.empty() || places.empty()) continue;
    right.array().colwise() *= rule_.weights.segment(first, length).array().cast<Complex>();
    if (job_.roles[of].vectors->real && job_.roles[with].vectors->real) {
      result(rows, places) += product<double>(left.real(), right.real(), Form::adjoint);
    } else {
      result(rows, places) += product(left, right, Form::adjoint);
    }
  }
  return result;
}

Vector<Complex> Sampler::evaluate(std::size_t role, const Vector<Complex>& c, std::span<const double> t) const {
  std::vector<Index> order(t.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](Index i) { return fold(t[i]); });
  std::vector<double> points;
  for (const Index i : order) points.push_back(fold(t[i]));
  Vector<Complex> sorted = Vector<Complex>::Zero(std::ssize(t)), values(sorted.size());
  for (Index n = 0; n < count(); ++n) {
    const Representation<Complex>& f = *members_[role][n].probe;
    const auto first = std::ranges::lower_bound(points, f.support.lower),
               last = std::ranges::upper_bound(points, f.support.upper);
    if (c[n] != 0.0 && first < last)
      sorted.segment(first - points.begin(), last - first) += c[n] * values_at(f, {first, last});
  }
  for (Index i = 0; i < sorted.size(); ++i) values[order[i]] = sorted[i];
  return values;
}

std::vector<double> Sampler::mesh_nodes() const {
  std::vector<double> nodes(mesh_.size() * panel_nodes);
  for (Index p = 0; p < mesh_.size(); ++p) place_nodes(mesh_[p], &nodes[p * panel_nodes]);
  return nodes;
}

ComplexFunction Sampler::interpolant(const Vector<Complex>& at_mesh_nodes, std::size_t role) const {
  std::vector<MeshPanel> panels;
  for (Index p = 0; p < mesh_.size(); ++p) {
    const bool beside_pole = is_within_reach(known_.poles, std::midpoint(mesh_[p].lower, mesh_[p].upper));
    panels.push_back({mesh_[p], beside_pole ? PanelValues::Zero().eval()
                                            : PanelValues(at_mesh_nodes.segment<panel_nodes>(p * panel_nodes))});
  }
  // The signal's poles are on the mesh, and not in the members.
  Smoothness own{.singularities = known_.singularities};
  for (const Member& member : members_[role])
    own.poles = poles_of_sum(std::move(own.poles), member.probe->smoothness.poles);
  return Representation<Complex>::wrap(std::make_shared<Tabulated>(std::move(panels), std::move(own)));
}

void Sampler::require_nonzero(std::size_t role) const {
  for (Index n = 0; n < count(); ++n) {
    if (members_[role][n].squared_norm > 1e-280) continue;
    job_.roles[role].blame(job_.first + n,
                           [] { throw InputError("the vector is zero, or so small that its square underflows"); });
  }
}

}  // namespace kacz::detail
