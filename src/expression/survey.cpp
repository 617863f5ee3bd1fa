#include "expression/survey.hpp"

#include <algorithm>
#include <numeric>

#include "expression/enclosure.hpp"

namespace kacz::detail {
namespace {

// Bounds that stay too wide, as those of abs(t − t) do, show as a run of open cells that doubles at each level. No run
// counts as one while its cells are wide enough to hold a true break each.
constexpr std::ptrdiff_t longest_run = 64;
constexpr double densest_breaks = 0x1p-17;
constexpr double widest_blur = 1e-5;
constexpr double most_operations = 1e8;  // about a second
constexpr double same_point = 0x1p-46;
constexpr double same_zero = 1e-9;
constexpr std::size_t most_searched_nodes = 200, most_searches = 32;  // for turning points: about a tenth of a second

struct Cell {
  double lower;
  double upper;
  unsigned hazards = 0;

  double width() const { return upper - lower; }
  double middle() const { return std::midpoint(lower, upper); }
};

// A break that a simple fraction fits is meant to be there.
double simplest_point(const Cell& cell) {
  const double simple = std::round(cell.middle() * 0x1p30) * 0x1p-30 + 0.0;
  return std::abs(simple - cell.middle()) <= cell.width() / 2 + 0x1p-51 ? simple : cell.middle();
}

double coarsest_point(const Cell& cell) {
  for (double grid = 1;; grid /= 2) {
    const double point = std::round(cell.middle() / grid) * grid + 0.0;
    if (cell.lower <= point && point <= cell.upper) return point;
  }
}

// Halves the cells that have a hazard, level by level.
class Surveyor {
 public:
  explicit Surveyor(const Expression& expression) : expression_(expression) {}

  Survey finish() {
    double operations = 0;
    for (std::vector<Cell> open{{-0.5, 0.5}}; !open.empty();) {
      operations += static_cast<double>(open.size() * expression_.nodes().size());
      std::erase_if(open, [this](Cell& cell) { return settles(cell); });
      open = halved(open, operations > most_operations);
    }
    collect_breaks();
    collect_features();
    return std::move(survey_);
  }

 private:
  void cover(const Cell& cell) {
    survey_.support = {std::min(survey_.support.lower, cell.lower), std::max(survey_.support.upper, cell.upper)};
  }

  // A break within a stretch of zeros, such as that of wrap(t − a) opposite a hat, is none.
  bool is_zero_beside(const Cell& cell) const {
    return enclose(expression_, cell.lower - same_point, cell.lower - same_point / 8).is_zero() &&
           enclose(expression_, cell.upper + same_point / 8, cell.upper + same_point).is_zero() &&
           std::ranges::all_of(points_around(simplest_point(cell)), [this](double x) { return expression_(x) == 0.0; });
  }

  bool settles(Cell& cell) {
    const Enclosure values = enclose(expression_, cell.lower, cell.upper);
    cell.hazards = values.hazards();
    const bool last = cell.width() <= ((cell.hazards & hazard::singular) != 0 ? 0x1p-62 : 0x1p-52) ||
                      cell.middle() == cell.lower || cell.middle() == cell.upper;
    if (cell.hazards != 0 && !last) return false;
    if (cell.hazards == hazard::switches && is_zero_beside(cell)) return true;
    if (cell.hazards != 0) points_.push_back(cell);
    if (!values.is_zero()) cover(cell);
    return true;
  }

  std::vector<Cell> halved(const std::vector<Cell>& open, bool exhausted) {
    std::vector<Cell> halves;
    for (auto first = open.begin(), end = first; first != open.end(); first = end) {
      Cell run = *first;
      for (++end; end != open.end() && end->lower == run.upper; ++end)
        run = {run.lower, end->upper, run.hazards | end->hazards};
      if (exhausted || (first->width() <= densest_breaks && end - first > longest_run && !may_end(run, end - first))) {
        abandon(run);
        continue;
      }
      for (const Cell& cell : std::span(first, end)) {
        if ((cell.hazards & (hazard::steep | hazard::singular)) != 0) split_.push_back(cell);
        halves.insert(halves.end(), {{cell.lower, cell.middle()}, {cell.middle(), cell.upper}});
      }
    }
    return halves;
  }

  // A denominator such as cosh grows by a factor of 64 in each of some hundred cells before it overflows. That is no
  // pole.
  bool may_end(const Cell& run, std::ptrdiff_t cells) const {
    if (cells > 16 * longest_run || (run.hazards & hazard::singular) == 0) return false;
    return std::isfinite(enclose(expression_, run.lower, run.upper).width());
  }

  void abandon(const Cell& run) {
    cover(run);
    if ((run.hazards & hazard::singular) != 0 && run.width() < widest_blur) {
      const bool at_end = run.lower == -0.5 || run.upper == 0.5;
      const double at = at_end ? std::copysign(0.5, run.lower) : simplest_point({run.middle(), run.middle()});
      survey_.breaks.push_back({at, run.hazards, run.width()});
      return;
    }
    survey_.incomplete = true;
    if ((run.hazards & hazard::singular) != 0) survey_.doubts.push_back(coarsest_point(run));
    if (run.width() > 0x1p-6) wide_runs_.push_back(run);
    if (expression_.nodes().size() <= most_searched_nodes && searches_++ < most_searches) close_in(run);
  }

  // Only a turning point at which the function itself changes quickly needs edges.
  void close_in(const Cell& run) {
    for (const double point : turning_points(expression_, run.lower, run.upper)) {
      const Complex peak = expression_(point);
      const auto stands_out = [&](double reach) {
        return std::abs(2.0 * peak - expression_(point - reach) - expression_(point + reach)) > 1e-3 * std::abs(peak);
      };
      for (double reach = densest_breaks; reach > same_zero && stands_out(reach); reach /= 2) {
        if (std::abs(point) + reach < 0.5)
          survey_.features.insert(survey_.features.end(), {point - reach, point + reach});
      }
    }
  }

  // An argument that misses 0 at an end of the period by its rounding alone, as cos(pi*t) does, has a zero there too.
  void add_near_misses() {
    for (const double end : {-0.5, 0.5}) {
      const auto is_near = [end](const Cell& cell) {
        return (cell.hazards & hazard::singular) != 0 && std::abs(cell.middle() - end) < 0x1p-36;
      };
      const auto miss = std::ranges::find_if(split_, is_near);
      if (miss != split_.end() && std::ranges::none_of(points_, is_near)) points_.push_back({end, end, miss->hazards});
    }
  }

  void collect_breaks() {
    add_near_misses();
    std::ranges::sort(points_, {}, &Cell::lower);
    for (auto next = points_.begin(); next != points_.end();) {
      Cell cluster = *next;
      // A denominator with a large argument moves in steps, and several of those around its zero look singular.
      const auto joins = [&] {
        return next->lower - cluster.upper <
               ((cluster.hazards & next->hazards & hazard::divides) != 0 ? same_zero : same_point);
      };
      for (++next; next != points_.end() && joins(); ++next)
        cluster = {cluster.lower, next->upper, cluster.hazards | next->hazards};
      survey_.breaks.push_back(
          {simplest_point(cluster), cluster.hazards, cluster.width() > same_point ? cluster.width() : 0});
    }
    std::ranges::sort(survey_.breaks, {}, &Survey::Break::at);
  }

  // The cells that only closed in on a singular break mark no feature of their own, and nor do those of a run that
  // covers much of the period.
  void collect_features() {
    std::vector<double> singular;
    double blur = same_zero;
    for (const Survey::Break& point : survey_.breaks) {
      if ((point.hazards & hazard::singular) != 0) singular.push_back(point.at);
      blur = std::max(blur, 2 * point.blur);
    }
    for (const Cell& cell : split_) {
      const double reach = 4 * cell.width() + blur;
      const auto next = std::ranges::lower_bound(singular, cell.lower - reach);
      const bool approaches =
          (cell.hazards & hazard::steep) == 0 && next != singular.end() && *next <= cell.upper + reach;
      const auto holds = [&](const Cell& run) { return run.lower < cell.middle() && cell.middle() < run.upper; };
      if (!approaches && std::ranges::none_of(wide_runs_, holds)) survey_.features.push_back(cell.middle());
    }
    std::ranges::sort(survey_.features);
  }

  const Expression& expression_;
  Survey survey_;
  std::vector<Cell> points_;
  std::vector<Cell> split_;
  std::vector<Cell> wide_runs_;
  std::size_t searches_ = 0;
};

}  // namespace

std::vector<double> points_around(double at) {
  constexpr int first = 50, last = 128;  // halvings; a pulse that is narrower still reaches the break itself
  std::vector<double> points;
  for (const double side : {-1.0, 1.0}) {
    for (int level = first; level <= last; ++level) {
      const double point = at + side * (level < last ? std::ldexp(1.0, -level) : 1e-300);
      if (point == at) break;
      if (points.empty() || point != points.back()) points.push_back(point);
    }
  }
  return points;
}

Survey survey(const Expression& expression) { return Surveyor(expression).finish(); }

}  // namespace kacz::detail
