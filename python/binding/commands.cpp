#include <fmt/format.h>

#include "binding/work.hpp"
#include "core/resolve.hpp"
#include "io/formats.hpp"
#include "jobs/jobs.hpp"
#include "studies/study_file.hpp"

namespace kacz::python {
namespace {

using InputsPointer = std::shared_ptr<detail::Inputs>;

Report carried_out(const std::function<Study()>& make, const Options& options, const std::string& folder,
                   bool overwrite, const py::object& shown) {
  return reporting(
      [=, given = to_settings(options)](const Progress& progress) {
        const Settings settings = detail::resolve(detail::study_job_options(), given);
        Study study = make();
        if (settings.has("seed")) study.seed = settings.integer("seed");
        return report(run_study(study, {static_cast<int>(settings.integer("threads")), folder, overwrite, progress}));
      },
      shown);
}

py::tuple solved(const Options& options, const std::vector<std::string>& arguments, const InputsPointer& inputs,
                 const py::object& shown) {
  const detail::SolveOutcome outcome =
      reporting([=, given = to_settings(options)](
                    const Progress& progress) { return detail::solve_job({given, arguments, inputs, progress}); },
                shown);
  return py::make_tuple(outcome.report,
                        std::visit([]<Scalar S>(const Matrix<S>& x) { return to_table<S>(x); }, outcome.x));
}

// Dates come as seconds since 1970. NaN is missing.
Samples samples_of(const Numbers<double>& times, bool dates, const Numbers<double>& values,
                   const std::optional<Numbers<double>>& errors) {
  if (times.size() != values.size())
    throw InputError(fmt::format("there are {} times, but {} values", times.size(), values.size()));
  if (errors && errors->size() != values.size())
    throw InputError(fmt::format("there are {} values, but {} errors", values.size(), errors->size()));
  Samples samples{.times = {}, .values = {}, .dates = dates, .from_arrays = true};
  for (Index n = 0; n < times.size(); ++n) {
    const double time = times.data()[n], value = values.data()[n], error = errors ? errors->data()[n] : 1;
    if (std::isnan(time) || std::isnan(value) || std::isnan(error)) {
      ++samples.missing;
      continue;
    }
    if (std::isinf(time) || std::isinf(value) || std::isinf(error))
      throw InputError(fmt::format("the sample at position {} is not finite", n));
    if (error <= 0)
      throw InputError(fmt::format("a standard error must be positive, and that at position {} is {}", n, error));
    samples.times.push_back(time);
    samples.values.push_back(value);
    samples.lines.push_back(n);
    if (errors) samples.errors.push_back(error);
  }
  if (samples.times.empty()) throw InputError("no sample has both a time and a value");
  return samples;
}

// Columns of numbers, or the text of a table in which each line is one sample.
struct SampleTable {
  std::variant<Samples, std::string> contents;
  std::string time_name;
  std::string value_name;

  Samples operator()(const SampleColumns& columns, const ReadOptions& options) const {
    const auto* text = std::get_if<std::string>(&contents);
    Samples samples = text == nullptr
                          ? std::get<Samples>(contents)
                          : detail::parse_samples(*text, "the samples", columns,
                                                  {.delimiter = ',', .decimal = options.decimal, .header = false});
    if (text != nullptr) {
      for (Index& line : samples.lines) --line;
    } else if (samples.dates) {
      for (double& time : samples.times) time /= columns.seconds_per_unit;
    }
    std::tie(samples.time_name, samples.value_name, samples.from_arrays) = std::tuple(time_name, value_name, true);
    return samples;
  }
};

py::tuple learned(const Options& options, const std::string& name, const std::optional<SampleTable>& table,
                  const InputsPointer& inputs, const py::object& shown) {
  const detail::LearnOutcome outcome = reporting(
      [=, given = to_settings(options)](const Progress& progress) {
        return detail::learn_job({given, {name}, inputs, progress}, table ? detail::SampleSource(*table) : nullptr);
      },
      shown);
  return py::make_tuple(outcome.report, outcome.function.to_complex(), outcome.seconds_per_unit);
}

}  // namespace

void bind_commands(py::module_& module) {
  py::class_<SampleTable>(module, "SampleTable")
      .def_static("of_numbers",
                  [](const Numbers<double>& times, bool dates, const Numbers<double>& values,
                     const std::optional<Numbers<double>>& errors) {
                    return SampleTable{samples_of(times, dates, values, errors), {}, {}};
                  })
      .def_static("of_text", [](const std::string& text) { return SampleTable{text, {}, {}}; })
      .def_readwrite("time_name", &SampleTable::time_name)
      .def_readwrite("value_name", &SampleTable::value_name);

  module.def("run_options", [](const Model& model) { return Declarations{run_options(model)}; })
      .def("analyze_options", [](const Model& model) { return Declarations{analyze_options(model)}; })
      .def("solve_options", [] { return Declarations{detail::solve_options()}; })
      .def("learn_options", [] { return Declarations{detail::learn_options()}; })
      .def("run",
           [](const Model& model, const Options& options, const py::object& shown) {
             return reporting([=, given = to_settings(options)](
                                  const Progress& progress) { return report(run(model, given, {progress})); },
                              shown);
           })
      .def("analyze",
           [](const Model& model, const Options& options, const py::object& shown) {
             return reporting(
                 [=, given = to_settings(options)](const Progress&) { return report(analyze(model, given)); }, shown);
           })
      .def("study_file",
           [](const std::string& file, const Options& options, const std::string& folder, bool overwrite,
              const py::object& shown) {
             return carried_out([=] { return read_study(file); }, options, folder, overwrite, shown);
           })
      .def("study_text",
           [](const std::string& text, const Model& model, const Options& options, const std::string& folder,
              bool overwrite, const py::object& shown) {
             return carried_out([=] { return detail::parse_study(text, "", {model}); }, options, folder, overwrite,
                                shown);
           })
      .def("solve", solved)
      .def("learn", learned)
      .def("frequency", [](Index n) { return frequency(n); });
}

}  // namespace kacz::python
