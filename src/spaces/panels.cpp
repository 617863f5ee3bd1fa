#include <algorithm>
#include <deque>

#include <fmt/format.h>

#include <kacz/core/error.hpp>

#include "core/interrupt.hpp"
#include "core/numbers.hpp"
#include "spaces/poles.hpp"
#include "spaces/representation.hpp"

namespace kacz::detail {
namespace {

constexpr int order = 32;  // of the Chebyshev interpolant whose coefficients beyond resolved_degree must vanish
constexpr int first_panels = 2048;
constexpr std::size_t most_panels = 1 << 17;
constexpr double narrowest = 0x1p-50;
constexpr double point_like = 1e-12;  // singularities closer than this count as one

const Eigen::Matrix<double, order + 1, order + 1>& chebyshev_transform() {
  static const Eigen::Matrix<double, order + 1, order + 1> matrix = decltype(matrix)::NullaryExpr([](Index k, Index j) {
    const auto halved = [](Index i) { return i % order == 0 ? 0.5 : 1.0; };
    return 2.0 / order * halved(k) * halved(j) * std::cos(pi * static_cast<double>(k * j % (Index{2} * order)) / order);
  });
  return matrix;
}

// A singularity that close to a simple fraction, such as 0, is meant to be there.
double rounded(double u) {
  const double simple = std::round(u * 0x1p20) * 0x1p-20 + 0.0;
  return std::abs(u - simple) < point_like && simple < 0.5 ? simple : u;
}

struct Panel {
  double left = 0;
  double right = 0;
  double tail = 0;    // the largest coefficient that should vanish
  double size = 0;    // the largest value
  double change = 0;  // at most, across it
  bool resolved = false;

  double width() const { return right - left; }
  double middle() const { return (left + right) / 2; }
};

// Edges are placed to about a rounding unit. This is what that can change of the L² norm, which is much only for a
// function whose mass lies in a narrow box.
double misplacement(const std::vector<Panel>& panels) {
  double variation = 0, squared = 0, before = panels.back().size;
  for (const Panel& panel : panels) {
    variation += std::abs(panel.size * panel.size - before * before);
    squared += panel.size * panel.size * panel.width();
    before = panel.size;
  }
  return squared == 0 ? 0 : epsilon * variation / std::sqrt(squared);
}

template <Scalar S>
class PanelFinder {
 public:
  PanelFinder(const Representation<S>& f, double scale, double period, const Hints& hints)
      : f_(f), scale_(scale), period_(period), hints_(hints) {}

  Smoothness find() const {
    const std::vector<Panel> panels = merge(bisect(hints_.edges));
    Smoothness result{.edges = {}, .degree = resolved_degree};
    double squared_error = 0;
    for (const Panel& panel : panels) {
      if (panel.width() > point_like) squared_error += panel.tail * panel.tail * panel.width();
      if (panel.width() > point_like && !panel.resolved) result.roughness = std::max(result.roughness, 4 * panel.tail);
      // The rounding of a fast oscillation spreads over all the coefficients, and adds up at single points.
      if (panel.width() > 0x1p-20 && panel.resolved) result.roughness = std::max(result.roughness, 8 * panel.tail);
      // A feature only a few million doubles wide is distorted by the rounding of its nodes.
      if (panel.resolved && panel.width() > 16 * narrowest && panel.width() < 1e-9 && panel.change > scale_ / 10 &&
          !is_plain_jump(panel))
        squared_error += std::pow(epsilon * panel.middle() * panel.change, 2) / panel.width();
      result.edges.push_back(panel.left);
    }
    result.singularities = singularities(panels);
    result.edges.push_back(0.5);
    result.error = std::sqrt(squared_error) + misplacement(panels);

    std::vector<double> sides;  // so that both limits at a jump are sampled
    for (double& point : result.singularities) {
      if (hints_.tip_doubt) result.roughness = std::max(result.roughness, hints_.tip_doubt(point));
      if (!std::isfinite(swing(point))) require_bounded(point);
      if (is_kink(point) || swing(point) <= 1e-9 * scale_ || !jumps_across(point)) continue;
      if (std::abs(point) < 0.5 - 2 * point_like) {
        point = place_of_jump(point);
        sides.insert(sides.end(), {point - narrowest, point + narrowest});
      }
      result.jumps.push_back(point);
    }
    std::ranges::copy_if(hints_.cusps, std::back_inserter(sides), [](double u) { return std::abs(u) < 0.5; });
    sides.insert(sides.end(), hints_.kinks.begin(), hints_.kinks.end());
    std::ranges::sort(sides);
    result.edges = merged(result.edges, sides);
    result.cusps = hints_.cusps;
    result.singularities = merged(result.singularities, hints_.dots);
    return result;
  }

 private:
  S value(double u) const { return f_.at(fold(u)); }
  double swing(double u) const { return hints_.swing ? hints_.swing(u) : infinity; }

  static Index count_near(const std::vector<double>& points, double u) {
    return std::ranges::upper_bound(points, u + 20 * point_like) -
           std::ranges::lower_bound(points, u - 20 * point_like);
  }

  // Whether the only break that the expression has there is a kink.
  bool is_kink(double u) const {
    return count_near(hints_.kinks, u) >= std::max<Index>(count_near(hints_.edges, u), 1);
  }

  bool jumps_across(double u) const {
    return jumps_at<S>([this](double at) { return f_.at(at); }, u, scale_);
  }

  // The panels leave it a few of the narrowest ones away from u.
  double place_of_jump(double u) const {
    double left = u - 2 * point_like, right = u + 2 * point_like;
    while (right - left > narrowest / 8) {
      const double middle = (left + right) / 2;
      const S between = value(middle);
      (std::abs(between - value(left)) > std::abs(value(right) - between) ? right : left) = middle;
    }
    return std::abs(right - u) <= narrowest / 2 ? u : right;
  }

  // The slope of a jump makes a panel that narrow pass for resolved.
  bool is_plain_jump(const Panel& panel) const {
    return panel.width() < point_like && count_near(hints_.edges, panel.middle()) <= 1 && jumps_across(panel.middle());
  }

  // The interpolant at Chebyshev points, with the ends moved just inside. It must also reproduce f at the probes.
  Panel fit(double left, double right, std::initializer_list<double> probes = {}) const {
    check_interrupt();
    Panel panel{left, right};
    const double inset = std::min(0x1p-54, panel.width() * epsilon);
    const double first = std::nextafter(left + inset, right);
    const double last = std::nextafter(right - inset, left);
    Eigen::Matrix<S, order + 1, 1> values;
    static const Eigen::Array<double, order + 1, 1> nodes =
        decltype(nodes)::NullaryExpr([](Index j) { return std::cos(pi * static_cast<double>(j) / order); });
    std::array<double, order + 1> points{};
    for (int j = 0; j <= order; ++j)
      points[j] = fold(std::max(first, std::min(panel.middle() + panel.width() / 2 * nodes[j], last)));
    f_.sample(points, {values.data(), points.size()});
    for (int j = 0; j <= order; ++j) require_moderate(values[j], points[j] * period_);
    const Eigen::Matrix<S, order + 1, 1> c = chebyshev_transform().lazyProduct(values);
    panel.size = values.cwiseAbs().maxCoeff();
    panel.tail = c.template tail<order - resolved_degree>().cwiseAbs().maxCoeff();
    // Rounding comes from the values, and from the arguments through the slope.
    panel.change = 2 * c.template tail<order>().cwiseAbs().sum();
    const double slope = 2 * panel.change / panel.width();
    const double tolerance = 2 * epsilon * (scale_ + panel.size + std::max(-left, right) * slope) + hints_.noise;
    panel.resolved = panel.tail <= tolerance && std::ranges::all_of(probes, [&](double u) {
                       const double angle = std::acos(std::clamp(2 * (u - panel.middle()) / panel.width(), -1.0, 1.0));
                       S interpolated = 0;
                       for (int k = 0; k <= order; ++k) interpolated += c[k] * std::cos(k * angle);
                       return std::abs(interpolated - value(u)) <= 100 * tolerance;
                     });
    return panel;
  }

  // Breadth first, so that running out of panels leaves the error spread evenly.
  std::vector<Panel> bisect(std::span<const double> hints) const {
    std::vector<double> edges, crowded;  // the even panels see whatever is as wide as they are
    for (int i = 0; i <= first_panels; ++i) edges.push_back(-0.5 + 1.0 * i / first_panels);
    for (std::size_t i = 1; i < hints.size(); ++i) {
      if (hints[i] - hints[i - 1] < 0.5 / first_panels) crowded.insert(crowded.end(), {hints[i - 1], hints[i]});
    }
    edges = merged(edges, crowded);
    std::deque<Panel> open;
    for (std::size_t i = 1; i < edges.size(); ++i) open.push_back(fit(edges[i - 1], edges[i]));
    std::vector<Panel> done;
    for (; !open.empty(); open.pop_front()) {
      const Panel panel = open.front();
      if (panel.resolved || panel.width() <= narrowest || done.size() + open.size() >= most_panels) {
        done.push_back(panel);
        continue;
      }
      const Panel first = fit(panel.left, panel.middle());
      const Panel second = fit(panel.middle(), panel.right);
      // A singularity spoils one half. A small tail that stays in both is noise in f, which no bisection removes.
      const bool noise = panel.tail < 1e-7 * (scale_ + panel.size) && !first.resolved && !second.resolved &&
                         std::min(first.tail, second.tail) > panel.tail / 8;
      if (noise) {
        done.push_back(panel);
      } else {
        open.insert(open.end(), {first, second});
      }
    }
    std::ranges::sort(done, {}, &Panel::left);
    return done;
  }

  // Joins neighbours while one polynomial serves both, which leaves a single edge at a kink or a jump.
  std::vector<Panel> merge(const std::vector<Panel>& panels) const {
    std::vector<Panel> result{panels.front()};
    for (const Panel& next : std::span(panels).subspan(1)) {
      const Panel last = result.back();
      const Panel joined =
          last.resolved && next.resolved ? fit(last.left, next.right, {last.middle(), next.middle()}) : Panel{};
      if (joined.resolved) {
        result.back() = joined;
      } else {
        result.push_back(next);
      }
    }
    return result;
  }

  // The edges across which f is not smooth. Of a cluster, the one at the narrowest panel stands for all.
  std::vector<double> singularities(const std::vector<Panel>& panels) const {
    std::vector<double> points;
    double narrowest_so_far = 0;
    for (std::size_t i = 0; i < panels.size(); ++i) {
      const double edge = panels[i].left,
                   width = std::min(panels[i].width(), panels[(i + panels.size() - 1) % panels.size()].width());
      if (swing(edge) == 0 && i > 0) continue;
      if (width > point_like / 4 && fit(edge - 0.09 * width, edge + 0.125 * width).resolved) continue;
      if (!points.empty() && points.front() + 1 - edge < 10 * point_like) {
        break;  // the first cluster, from the other side
      }
      const bool new_cluster = points.empty() || edge - points.back() > 10 * point_like;
      if (new_cluster) points.emplace_back();
      if (new_cluster || width < narrowest_so_far) {
        points.back() = rounded(edge);
        narrowest_so_far = width;
      }
    }
    return points;
  }

  // Towards a cusp the values settle. Towards a pole or a logarithm, each tenfold approach adds as much again or more.
  void require_bounded(double u) const {
    for (const double side : {-1.0, 1.0}) {
      const auto gain = [&](int digits) {
        return value(u + side * std::pow(10, -digits - 1)) - value(u + side * std::pow(10, -digits));
      };
      bool grows = std::abs(gain(10)) > 1e-6 * scale_;
      for (int digits = 6; digits <= 10; ++digits) {
        grows = grows && std::real(gain(digits) * conjugate(gain(digits - 1))) > 0.98 * std::norm(gain(digits - 1));
      }
      if (grows) refuse_pole(u * period_);
    }
  }

  const Representation<S>& f_;
  double scale_;
  double period_;
  const Hints& hints_;
};

}  // namespace

template <Scalar S>
Smoothness find_panels(const Representation<S>& f, double scale, double period, const Hints& hints) {
  return PanelFinder<S>(f, scale, period, hints).find();
}

template Smoothness find_panels(const Representation<double>&, double, double, const Hints&);
template Smoothness find_panels(const Representation<Complex>&, double, double, const Hints&);

}  // namespace kacz::detail
