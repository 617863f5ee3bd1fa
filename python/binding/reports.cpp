#include "binding/work.hpp"
#include "core/numbers.hpp"
#include "jobs/help.hpp"
#include "report/layout.hpp"

// Reports and declarations as Python's dictionaries and arrays.
namespace kacz::python {
namespace {

using detail::Json;
using namespace py::literals;

// A list of numbers becomes an array, in which null is NaN.
py::object from_json(const Json& json) {
  if (json.is_object()) {
    py::dict entries;
    for (const auto& item : json.items()) entries[to_text(item.key())] = from_json(item.value());
    return entries;
  }
  if (json.is_array()) {
    if (!json.empty() && std::ranges::all_of(json, &Json::is_number_integer))
      return to_array(json.get<std::vector<Index>>());
    if (!json.empty() &&
        std::ranges::all_of(json, [](const Json& item) { return item.is_number() || item.is_null(); })) {
      std::vector<double> numbers;
      for (const Json& item : json) numbers.push_back(item.is_null() ? detail::not_a_number : item.get<double>());
      return to_array(numbers);
    }
    py::list items;
    for (const Json& item : json) items.append(from_json(item));
    return items;
  }
  if (json.is_string()) return to_text(json.get_ref<const std::string&>());
  if (json.is_boolean()) return py::bool_(json.get<bool>());
  if (json.is_number_integer()) return py::int_(json.get<Index>());
  return json.is_null() ? py::object(py::none()) : py::float_(json.get<double>());
}

py::dict tables_of(const Report& report) {
  py::dict tables;
  for (const detail::ReportTable& table : report.document().tables) {
    py::dict columns;
    for (const detail::TableColumn& column : table.columns) {
      const auto* numbers = std::get_if<std::vector<double>>(&column.cells);
      columns[to_text(column.name)] =
          numbers != nullptr ? py::object(to_array(*numbers)) : from_json(std::get<1>(column.cells));
    }
    tables[to_text(table.name)] = columns;
  }
  return tables;
}

py::dict figure_of(const detail::Figure& figure) {
  constexpr std::array styles{"line", "dashed", "points", "line-points"};
  const std::vector<int> depths = covered_depths(figure);
  py::list all;
  for (const detail::Series& series : figure.series) {
    all.append(py::dict("label"_a = to_text(series.label), "x"_a = to_array(series.x), "y"_a = to_array(series.y),
                        "low"_a = to_array(series.low), "high"_a = to_array(series.high),
                        "colour"_a = series.hex_colour(), "depth"_a = depths[all.size()],
                        "order"_a = std::max(series.colour, 0),
                        "style"_a = styles.at(static_cast<std::size_t>(series.style))));
  }
  py::object heat = py::none();
  if (const auto& map = figure.heat_map) {
    heat = py::dict("values"_a = to_table<double>(map->values), "label"_a = to_text(map->label),
                    "logarithmic"_a = map->logarithmic, "x_ticks"_a = from_json(map->x_ticks),
                    "y_ticks"_a = from_json(map->y_ticks), "reach"_a = map->reach);
  }
  return py::dict("name"_a = to_text(figure.name), "title"_a = to_text(figure.title),
                  "x_label"_a = to_text(figure.x_label), "y_label"_a = to_text(figure.y_label),
                  "log_x"_a = figure.log_x, "log_y"_a = figure.log_y, "square"_a = figure.square,
                  "x_mark"_a = figure.x_mark, "series"_a = all, "heat_map"_a = heat);
}

}  // namespace

void bind_reports(py::module_& module) {
  py::class_<Report>(module, "Report")
      .def("data", [](const Report& report) { return from_json(complete_json(report.document())); })
      .def("repeated_by", &Report::repeated_by)
      .def("warnings", [](const Report& report) { return from_json(report.warnings()); })
      .def("json", &Report::json)
      .def("summary", [](const Report& report) { return to_text(report.summary()); })
      .def("html", [](const Report& report) { return patiently([=] { return report.html(); }); })
      .def("tables", tables_of)
      .def("figures",
           [](const Report& report) {
             py::list figures;
             for (const detail::Figure& figure : patiently([=] { return all_figures(report.document()); }))
               figures.append(figure_of(figure));
             return figures;
           })
      .def("write", [](const Report& report, const std::string& folder, bool overwrite) {
        return from_json(patiently([=] { return report.write(folder, overwrite); }));
      });

  py::class_<Declarations>(module, "Declarations")
      .def("listed", [](const Declarations& declared) { return from_json(detail::options_json(declared.options)); })
      .def("types",
           [](const Declarations& declared) {
             std::map<std::string, std::string_view> types;
             for (const Option& option : declared.options) types[option.name] = detail::type_name(option.type);
             return types;
           })
      .def("help", [](const Declarations& declared) { return detail::options_help(declared.options); });
  module.def("models", [] {
    py::dict summaries;
    for (const Model& model : built_in_models()) summaries[to_text(model.name)] = model.summary;
    return summaries;
  });
}

}  // namespace kacz::python
