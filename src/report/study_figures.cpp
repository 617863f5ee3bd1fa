#include <numeric>
#include <set>

#include <fmt/format.h>

#include "core/numbers.hpp"
#include "core/resolve.hpp"
#include "core/text.hpp"
#include "report/study_parts.hpp"

namespace kacz::detail {
namespace {

using Axes = std::vector<std::size_t>;
using Group = std::vector<const StudyRun*>;

constexpr std::size_t most_series = 7;
constexpr std::size_t most_panels = 6;

// That many, evenly spread, with the first and the last.
template <class T>
std::vector<T> thinned(const std::vector<T>& all, std::size_t most) {
  if (all.size() <= most) return all;
  std::vector<T> kept;
  for (std::size_t i = 0; i < most; ++i) kept.push_back(all[(i * (all.size() - 1) + (most - 1) / 2) / (most - 1)]);
  return kept;
}

Axes without(Axes axes, const Axes& others) {
  std::erase_if(axes, [&](std::size_t a) { return std::ranges::count(others, a) > 0; });
  return axes;
}

// The runs that agree on these axes, in order of first appearance.
std::vector<Group> grouped(const Group& runs, const Axes& axes) {
  std::map<std::vector<Value>, std::size_t> places;
  std::vector<Group> groups;
  for (const StudyRun* run : runs) {
    std::vector<Value> key;
    for (const std::size_t a : axes) key.push_back(run->point[a]);
    const std::size_t place = places.try_emplace(key, groups.size()).first->second;
    groups.resize(places.size());
    groups[place].push_back(run);
  }
  return groups;
}

class StudyDrawer {
 public:
  explicit StudyDrawer(const StudyResult& result)
      : result_(result), study_(result.study), error_name_(error_name(result)) {
    for (const StudyRun& run : result.runs) runs_.push_back(&run);
    for (std::size_t a = 0; a < study_.vary.size(); ++a) {
      if (study_.vary[a].values.size() > 1) axes_.push_back(a);
    }
    // A model in C is drawn in L² too where theory speaks of that norm.
    l2_ = std::ranges::any_of(runs_, [](const StudyRun* run) {
      return run->error_l2 && (run->error_l2->theory || !run->predicted_l2.empty());
    });
  }

  std::vector<Figure> draw(std::vector<std::string>& warnings) {
    std::ranges::copy_if(axes_, std::back_inserter(numeric_),
                         [this](std::size_t a) { return number_in(study_.vary[a].values.front()).has_value(); });
    std::ranges::stable_sort(numeric_, std::greater(), [this](std::size_t a) { return study_.vary[a].values.size(); });
    std::set<std::string> drawn;
    for (const std::string& name : study_.show.empty() ? usual_figures() : study_.show) {
      if (!drawn.insert(name).second) continue;
      const std::size_t before = figures_.size();
      draw_named(name);
      if (figures_.size() == before && !study_.show.empty())
        warnings.push_back(fmt::format(
            "show: {} is not drawn: the study has no such figure or quantity, or varies no number to draw it against",
            quote(name)));
    }
    return std::move(figures_);
  }

 private:
  // Of the quantities, those that change over the grid.
  std::vector<std::string> usual_figures() const {
    std::set<std::string> all;
    for (const StudyRun* run : runs_) {
      for (const auto& quantity : run->quantities) all.insert(quantity.first);
    }
    std::vector<std::string> names =
        study_.has_errors() ? std::vector(all.begin(), all.end()) : leading_quantities(result_);
    std::erase_if(names, [this](const std::string& name) {
      const Group runs = having(name);
      return name != "found" && std::ranges::all_of(runs, [&](const StudyRun* run) {
               return run->quantities.at(name) == runs.front()->quantities.at(name);
             });
    });
    if (!study_.has_errors()) return names;
    names.insert(names.begin(), "last-error");
    names.insert(names.end(), {"curves", "heat-map"});
    if (std::ranges::any_of(study_.references, [](const Study::Reference& curve) { return curve.quantity == "rate"; }))
      names.emplace_back("rate");
    return names;
  }

  void draw_named(const std::string& name) {
    const bool errors = study_.has_errors();
    if (errors && name == "curves") {
      if (l2_) draw_curves(true);
      draw_curves(false);
    } else if (errors && name == "heat-map") {
      Axes order = numeric_;
      std::ranges::copy(without(axes_, numeric_), std::back_inserter(order));
      if (order.size() > 1) draw_heat_maps(order[0], order[1]);
    } else if (numeric_.empty()) {
      return;
    } else if (errors && name == "last-error") {
      draw_last_errors(numeric_.front());
    } else if (errors && name == "rate") {
      draw_rates(numeric_.front());
    } else {
      draw_quantity(name, numeric_.front());
    }
  }

  Group having(const std::string& quantity) const {
    Group runs = runs_;
    std::erase_if(runs, [&](const StudyRun* run) { return !run->quantities.contains(quantity); });
    return runs;
  }

  // The study's own curves for that quantity. Those that several lines share are drawn once.
  void add_references(const std::string& quantity, const Group& line, std::size_t x_axis, Figure& figure) const {
    for (std::size_t r = 0; r < study_.references.size(); ++r) {
      if (study_.references[r].quantity != quantity) continue;
      Series curve{.label = study_.references[r].label, .style = Series::Style::dashed, .colour = 6};
      for (const StudyRun* run : line) {
        curve.x.push_back(*number_in(run->point[x_axis]));
        curve.y.push_back(run->references[r]);
      }
      if (std::ranges::any_of(figure.series,
                              [&](const Series& other) { return other.label == curve.label && other.y == curve.y; }))
        continue;
      if (std::ranges::count(figure.series, curve.label, &Series::label) > 0) curve.label.clear();
      figure.series.push_back(std::move(curve));
    }
  }

  static const StudyErrors* errors_of(const StudyRun& run, bool l2) {
    if (run.trials.empty() || (l2 && !run.error_l2)) return nullptr;
    return l2 ? &*run.error_l2 : &run.error;
  }

  std::string y_label(bool l2) const { return l2 ? "L2 error" : error_name_; }
  std::string spread() const {
    return study_.trials > 1 ? fmt::format(" Bands hold the middle 90% of {} trials.", study_.trials) : "";
  }

  // The axes that become lines in one figure: the method first, then from the last axis, while the lines stay few.
  Axes series_axes(Axes candidates) const {
    std::ranges::reverse(candidates);
    std::ranges::stable_partition(candidates, [this](std::size_t a) { return study_.vary[a].name == "method"; });
    Axes chosen;
    for (std::size_t count = 1; const std::size_t a : candidates) {
      if (!chosen.empty() && count * study_.vary[a].values.size() > most_series) continue;
      count *= study_.vary[a].values.size();
      chosen.push_back(a);
    }
    std::ranges::sort(chosen);
    return chosen;
  }

  // One figure for each combination of the axes, or for a selection of them.
  void for_each_panel(const Group& runs, const Axes& axes, const Figure& blank, std::size_t most,
                      const std::function<void(const Group&, Figure&)>& fill) {
    const std::vector<Group> all = grouped(runs, axes), panels = thinned(all, most);
    for (std::size_t p = 0; p < panels.size(); ++p) {
      Figure figure = blank;
      if (panels.size() > 1) figure.name += fmt::format("-{}", p + 1);
      if (!axes.empty()) figure.title += ": " + point_text(study_, *panels[p].front(), axes);
      if (all.size() > panels.size()) {
        figure.caption +=
            fmt::format(" {} of {} such figures are drawn; the tables hold all.", panels.size(), all.size());
      }
      fill(panels[p], figure);
      if (!figure.series.empty() || figure.heat_map) figures_.push_back(std::move(figure));
    }
  }

  static double least_floor(const Group& runs) {
    double floor = infinity;
    for (const StudyRun* run : runs) floor = run->trials.empty() ? floor : std::min(floor, run->error_floor);
    return floor;
  }

  void add_point(Series& series, double x, const Statistics& s, double centre, double floor) const {
    series.x.push_back(x);
    series.y.push_back(std::max(centre, floor / 100));
    if (study_.trials == 1) return;
    series.low.push_back(std::max(s.q05, floor / 100));
    series.high.push_back(std::max(s.q95, floor / 100));
  }

  // A figure against a numeric axis, with the other axes that differ among the runs as lines and panels. `add` gets the
  // runs of one line in order, with an empty series for them.
  void draw_against(std::size_t x_axis, const Group& runs, Figure blank,
                    const std::function<void(const Group&, Series, Figure&)>& add, bool floor) {
    Axes others = without(axes_, {x_axis});
    std::erase_if(others, [&](std::size_t a) { return grouped(runs, {a}).size() == 1; });
    const Axes lines = series_axes(others);
    const Study::Axis& axis = study_.vary[x_axis];
    const auto [least, most] =
        std::ranges::minmax(axis.values, {}, [](const Value& value) { return *number_in(value); });
    blank.x_label = label_of(axis.name);
    blank.log_x = *number_in(least) > 0 && *number_in(most) > 30 * *number_in(least);
    if (study_.marks.has(axis.name)) blank.x_mark = study_.marks.real(axis.name);
    if (study_.trials > 1 && blank.caption.empty()) blank.caption = "Lines are medians." + spread();
    for_each_panel(runs, without(others, lines), blank, most_panels, [&](const Group& panel, Figure& figure) {
      for (int colour = 0; Group line : thinned(grouped(panel, lines), most_series)) {
        std::ranges::stable_sort(line, {}, [&](const StudyRun* run) { return *number_in(run->point[x_axis]); });
        add(line,
            {.label = lines.empty() ? figure.y_label : point_text(study_, *line.front(), lines),
             .style = Series::Style::line_points,
             .colour = colour++},
            figure);
      }
      std::erase_if(figure.series, [](const Series& series) { return series.x.empty(); });
      if (floor) mark_floor(figure, least_floor(panel));
    });
  }

  void draw_last_errors(std::size_t x_axis) {
    const auto add = [&](const Group& line, Series series, Figure& figure) {
      Series exact{.label = series.label + ", exact rms", .style = Series::Style::dashed, .colour = series.colour};
      for (const StudyRun* run : line) {
        const double x = *number_in(run->point[x_axis]);
        if (const StudyErrors* errors = errors_of(*run, l2_)) {
          add_point(series, x, errors->last, errors->last.median, run->error_floor);
        }
        if (run->predicted_l2.empty()) continue;
        exact.x.push_back(x);
        exact.y.push_back(run->predicted_l2.back());
      }
      figure.series.insert(figure.series.end(), {series, exact});
      add_references("error", line, x_axis, figure);
    };
    draw_against(x_axis, runs_,
                 {.name = "last-error", .title = "Error after the last step", .y_label = y_label(l2_), .log_y = true},
                 add, true);
  }

  void draw_quantity(const std::string& quantity, std::size_t x_axis) {
    const Group runs = having(quantity);
    if (runs.empty()) return;
    const bool share = is_share(study_, quantity);
    Bounds range{infinity, 0};
    for (const StudyRun* run : runs) {
      const double value = typical_value(study_, *run, quantity);
      range = {std::min(range.lower, value), std::max(range.upper, value)};
    }
    const auto add = [&](const Group& line, Series series, Figure& figure) {
      for (const StudyRun* run : line) {
        add_point(series, *number_in(run->point[x_axis]), statistics(run->quantities.at(quantity)),
                  typical_value(study_, *run, quantity), -infinity);
      }
      if (share) series.low.clear();
      figure.series.push_back(std::move(series));
      add_references(quantity, line, x_axis, figure);
    };
    const std::string label = quantity_label(study_, quantity);
    const auto& find = study_.find;
    draw_against(
        x_axis, runs,
        {.name = fmt::format("quantity{}", ++quantities_),
         .title = find ? fmt::format("Where the {} crosses {:g}", label_of(find->quantity), find->crosses) : label,
         .y_label = label,
         .log_y = study_.task == Study::Task::analyze && !share && range.lower > 0 && range.upper > 100 * range.lower,
         .caption = share ? fmt::format("Each point is the share of {}.", counted(study_.trials, "trial")) : ""},
        add, false);
  }

  // The exponents of the algebraic rates, or else the factors of the geometric ones.
  void draw_rates(std::size_t x_axis) {
    const bool algebraic = std::ranges::any_of(runs_, [this](const StudyRun* run) {
      return errors_of(*run, l2_) != nullptr && errors_of(*run, l2_)->rate.kind == Rate::Kind::algebraic;
    });
    const Rate::Kind kind = algebraic ? Rate::Kind::algebraic : Rate::Kind::geometric;
    const auto add = [&](const Group& line, Series series, Figure& figure) {
      if (series.label == figure.y_label) series.label = "fitted";
      Series theory{.label = series.label == "fitted" ? "theory" : series.label + ", theory",
                    .style = Series::Style::dashed,
                    .colour = series.colour};
      for (const StudyRun* run : line) {
        const StudyErrors* errors = errors_of(*run, l2_);
        const double x = *number_in(run->point[x_axis]);
        if (errors != nullptr && errors->theory && errors->theory->kind == kind) {
          theory.x.push_back(x);
          theory.y.push_back(errors->theory->value);
        }
        if (errors == nullptr || errors->rate.kind != kind) continue;
        const Bounds band = errors->rate.interval.value_or(Bounds{errors->rate.value, errors->rate.value});
        add_point(series, x, {.q05 = band.lower, .q95 = band.upper}, errors->rate.value, -infinity);
      }
      figure.series.insert(figure.series.end(), {series, theory});
      add_references("rate", line, x_axis, figure);
    };
    draw_against(
        x_axis, runs_,
        {.name = "rate",
         .title = "The fitted rate of the " + y_label(l2_),
         .y_label = algebraic ? "p, for an error like n^-p" : "factor a step",
         .caption = fmt::format("A grid point whose rate is of another kind, or unclear, is left out.{}",
                                study_.trials > 1 ? " Bands are the 95% intervals, where there are any." : "")},
        add, false);
  }

  void draw_curves(bool l2) {
    const Axes lines = series_axes(axes_);
    const Figure blank{.name = l2 ? "curves-l2" : "curves",
                       .title = "Error against steps",
                       .x_label = "steps",
                       .y_label = y_label(l2),
                       .log_x = true,
                       .log_y = true,
                       .caption = (study_.trials > 1 ? "Lines are root mean squares." : "") + spread()};
    for_each_panel(
        runs_, without(axes_, lines), blank, l2 || !l2_ ? most_panels : 2, [&](const Group& panel, Figure& figure) {
          std::vector<Series> theories;
          for (int colour = 0; const StudyRun* run : thinned(panel, most_series)) {
            Series series{.label = lines.empty() ? y_label(l2) : point_text(study_, *run, lines), .colour = colour++};
            const StudyErrors* errors = errors_of(*run, l2);
            if (errors == nullptr) continue;
            for (std::size_t i = 0; i < run->steps.size(); ++i) {
              add_point(series, static_cast<double>(run->steps[i]), errors->curve[i], errors->curve[i].rms,
                        run->error_floor);
            }
            if (l2 && !run->predicted_l2.empty()) {
              theories.push_back(error_series("exact rms", run->steps, run->predicted_l2, run->error_floor, 6));
              theories.back().style = Series::Style::dashed;
            }
            if (const auto law = law_series(errors->theory, series, run->error_floor)) theories.push_back(*law);
            figure.series.push_back(std::move(series));
          }
          for (Series& theory : theories) {
            if (std::ranges::count(figure.series, theory.label, &Series::label) > 0) {
              theory.label.clear();  // once in the legend
            }
            figure.series.push_back(std::move(theory));
          }
          mark_floor(figure, least_floor(panel));
        });
  }

  void draw_heat_maps(std::size_t x_axis, std::size_t y_axis) {
    const Figure blank{.name = "heat-map",
                       .title = "Error after the last step",
                       .x_label = label_of(study_.vary[x_axis].name),
                       .y_label = label_of(study_.vary[y_axis].name),
                       .caption = "Medians, shown no lower than the error floor. A blank cell failed or overflowed."};
    for_each_panel(runs_, without(axes_, {x_axis, y_axis}), blank, 3, [&](const Group& panel, Figure& figure) {
      const std::vector<Group> rows = grouped(panel, {y_axis});
      const std::vector<Group> columns = grouped(rows.front(), {x_axis});
      HeatMap map{Matrix<double>(std::ssize(rows), std::ssize(columns)), y_label(l2_), true};
      for (const Group& column : columns) map.x_ticks.push_back(short_text(column.front()->point[x_axis]));
      for (Index i = 0; i < map.values.rows(); ++i) {
        map.y_ticks.push_back(short_text(rows[i].front()->point[y_axis]));
        for (Index j = 0; const Group& cell : grouped(rows[i], {x_axis})) {
          const StudyErrors* errors = errors_of(*cell.front(), l2_);
          map.values(i, j++) =
              errors != nullptr ? std::max(errors->last.median, cell.front()->error_floor) : not_a_number;
        }
      }
      if ((map.values.array() > 0 && map.values.array() < 1e150).any()) figure.heat_map = std::move(map);
    });
  }

  const StudyResult& result_;
  const Study& study_;
  std::string error_name_;
  Group runs_;
  Axes axes_;           // those with more than one value
  Axes numeric_;        // those of them that hold numbers, the longest first
  int quantities_ = 0;  // drawn so far
  bool l2_ = false;
  std::vector<Figure> figures_;
};

}  // namespace

std::vector<Figure> study_figures(const StudyResult& result, std::vector<std::string>& warnings) {
  return StudyDrawer(result).draw(warnings);
}

}  // namespace kacz::detail
