#include "studies/grid.hpp"

#include <algorithm>

#include <boost/crc.hpp>
#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>
#include <kacz/studies/analyze.hpp>

#include "core/resolve.hpp"
#include "expression/indexed.hpp"
#include "io/contents.hpp"
#include "io/files.hpp"
#include "io/json.hpp"
#include "models/inputs.hpp"
#include "studies/job_options.hpp"

namespace kacz {

std::uint64_t trial_seed(const Study& study, Index trial) { return Random(study.seed, "trials").bits(trial) >> 16; }

namespace detail {
namespace {

// CRC-64/XZ.
std::string checksum(std::string_view bytes) {
  boost::crc_optimal<64, 0x42F0E1EBA9EA3693, ~std::uint64_t{0}, ~std::uint64_t{0}, true, true> crc;
  crc.process_bytes(bytes.data(), bytes.size());
  return fmt::format("{:016x}", crc.checksum());
}

Value of_type(Option option, const Value& value) {
  option.range = {};
  return checked_value(option, value);
}

std::vector<Definition> definitions_of(const Study& study) {
  const std::string let = own_names(study).outside("let");
  const bool defines = study.options.has(let) && std::holds_alternative<std::string>(study.options.values().at(let));
  return defines ? parse_definitions(study.options.text(let)) : std::vector<Definition>();
}

}  // namespace

OwnNames own_names(const Study& study) {
  return study.task == Study::Task::run ? own_run_names(study.model) : own_analysis_names(study.model);
}

std::vector<Option> study_options(const Model& model, Study::Task task) {
  const bool runs = task == Study::Task::run;
  std::vector<Option> options = runs ? run_options(model) : analyze_options(model);
  const OwnNames own = runs ? own_run_names(model) : own_analysis_names(model);
  for (const char* name : {"seed", "threads", "compare"}) {
    std::erase_if(options, [outside = own.outside(name)](const Option& option) { return option.name == outside; });
  }
  return options;
}

std::vector<Option> variable_options(const Study& study) {
  std::vector<Option> options = study_options(study.model, study.task);
  const Condition nowhere{"where it is defined", [](const Settings&) { return false; }};
  for (const Study::Axis& axis : study.vary) {
    if (axis.cases.empty()) continue;
    if (std::ranges::count(options, axis.name, &Option::name) > 0)
      throw OptionError(axis.name, "it names both an option and the cases");
    options.push_back({.name = axis.name, .type = Option::Type::text, .applies = nowhere});
  }
  for (const Definition& definition : definitions_of(study)) {
    if (std::ranges::count(options, definition.name, &Option::name) == 0) {
      options.push_back({.name = definition.name, .applies = nowhere});
    } else if (std::ranges::count(study.vary, definition.name, &Study::Axis::name) > 0 ||
               (study.find && study.find->option == definition.name)) {
      throw OptionError(definition.name, "it is varied, and is both an option and a name of [let]; rename the second");
    }
  }
  return options;
}

Grid::Grid(const Study& study) : study_(study), options_(variable_options(study)), definitions_(definitions_of(study)) {
  std::set<std::string> unused;
  for (const auto& [name, value] : study.options.values()) {
    checked_value(find_option(study_options(study.model, study.task), name), value);
    unused.insert(name);
  }
  auto runs = static_cast<double>(study.trials);
  for (const Study::Axis& axis : study.vary) {
    const Option& option = find_option(options_, axis.name);
    if (!unused.insert(axis.name).second) throw OptionError(axis.name, "it is both fixed and varied");
    if (axis.values.empty()) throw OptionError(axis.name, "it is varied over no values");
    for (const Value& value : axis.values) of_type(option, value);
    runs *= static_cast<double>(axis.values.size());
  }
  if (study.find) check_find(unused);
  for (const Study::Axis& axis : study.vary) {
    if (!axis.cases.empty()) check_cases(axis, unused);
  }
  if (study.trials < 1 || runs > limits::study_runs) {
    throw OptionError("trials", fmt::format("a study has 1 to {} runs, and this one {:.0f}", limits::study_runs, runs));
  }
  size_ = std::llround(runs) / study.trials;
  std::erase_if(unused, [this](const std::string& name) { return is_defined(name) && !study_.options.has(name); });

  bool any = false;
  for (Index index = 0; index < size_ && !unused.empty(); ++index) {
    try {
      const Settings settings = resolved(index, study.find ? std::optional(study.find->to) : std::nullopt);
      std::erase_if(unused, [&](const std::string& name) { return settings.has(name); });
      any = true;
    } catch (const OptionError&) {
      if (index + 1 == size_ && !any) throw;
    }
  }
  if (!unused.empty()) {
    throw OptionError(*unused.begin(), "applies only " + find_option(options_, *unused.begin()).applies.description);
  }
}

void Grid::check_find(std::set<std::string>& unused) const {
  const Study::Find& find = *study_.find;
  const Option& sought = option(find.option);
  if (sought.type != Option::Type::real && sought.type != Option::Type::integer)
    throw OptionError(find.option, "a search needs an option that takes one number");
  if (!unused.insert(find.option).second)
    throw OptionError(find.option, "it is searched over, and is also fixed or varied");
  if (find.from == find.to) throw OptionError(find.option, "a search needs two different ends");
  for (const double end : {find.from, find.to}) checked_value(sought, end);
}

void Grid::check_cases(const Study::Axis& axis, std::set<std::string>& unused) const {
  if (axis.cases.size() < axis.values.size()) throw OptionError(axis.name, "each of its labels needs a case");
  unused.erase(axis.name);
  for (const Settings& settings : std::span(axis.cases).first(axis.values.size())) {
    for (const auto& [name, value] : settings.values()) {
      if (std::ranges::count(study_.vary, name, &Study::Axis::name) > 0 || (study_.find && study_.find->option == name))
        throw OptionError(name, "it is set by a case, and is also varied or searched over");
      checked_value(option(name), value);
      unused.insert(name);
    }
  }
}

std::vector<Value> Grid::point(Index index) const {
  std::vector<Value> values(study_.vary.size());
  for (std::size_t a = values.size(); a-- > 0; index /= std::ssize(study_.vary[a].values)) {
    const Study::Axis& axis = study_.vary[a];
    values[a] = of_type(find_option(options_, axis.name), axis.values[index % std::ssize(axis.values)]);
  }
  return values;
}

bool Grid::is_defined(const std::string& name) const {
  return std::ranges::count(definitions_, name, &Definition::name) > 0;
}

Settings Grid::given(Index index, std::optional<double> sought) const {
  Settings settings = study_.options;
  const std::vector<Value> values = point(index);
  std::vector<Definition> definitions = definitions_;
  bool redefined = false;
  const auto assign = [&](const std::string& name, const Value& value) {
    if (!is_defined(name)) return settings.set(name, value);
    std::ranges::find(definitions, name, &Definition::name)->text = to_text(value);
    redefined = true;
  };
  for (std::size_t a = 0; a < values.size(); ++a) {
    const Study::Axis& axis = study_.vary[a];
    if (axis.cases.empty()) {
      assign(axis.name, values[a]);
      continue;
    }
    for (const auto& [name, value] :
         axis.cases[std::ranges::find(axis.values, values[a]) - axis.values.begin()].values())
      assign(name, value);
  }
  if (sought) assign(study_.find->option, *sought);
  if (redefined) settings.set(own_names(study_).outside("let"), joined_definitions(definitions));
  return settings;
}

Settings Grid::resolved(Index index, std::optional<double> sought) const {
  return resolve(options_, given(index, sought), Inapplicable::drop);
}

double Grid::reference(Index index, const std::string& expression) const {
  const Settings settings = given(index);
  const std::string let = own_names(study_).outside("let");
  std::string definitions = settings.has(let) ? settings.text(let) : "";
  for (const Study::Axis& axis : study_.vary) {
    if (!settings.has(axis.name) || !number_in(settings.values().at(axis.name))) continue;
    std::string name = axis.name;
    std::ranges::replace(name, '-', '_');
    definitions +=
        fmt::format("{}{} = {}", definitions.empty() ? "" : "; ", name, to_text(settings.values().at(axis.name)));
  }
  double value = 0;
  IndexedNumbers(Source(expression, {definitions}, 1)).fill(0, {&value, 1});
  return value;
}

Settings Grid::for_trial(Settings resolved, Index trial) const {
  for (const Option& option : options_) {
    if (option.type == Option::Type::file && resolved.has(option.name)) {
      resolved.set(option.name, (study_.folder / resolved.text(option.name)).string());
    }
  }
  const OwnNames own = own_names(study_);
  resolved.set(own.outside("seed"), static_cast<std::int64_t>(trial_seed(study_, trial)));
  resolved.set(own.outside("threads"), 1);
  return resolved;
}

// Stored journals carry this, so its recipe is part of the file format.
std::string Grid::fingerprint() const {
  std::string text = fmt::format("{}\n{}\n{}\n", study_.model.name, study_.trials, study_.seed);
  const auto add = [&](const std::string& name, const Value& value) {
    const Option& option = find_option(options_, name);
    text += fmt::format("{}={}\n", name, to_text(of_type(option, value)));
    if (option.type != Option::Type::file) return;
    const std::filesystem::path file = file_and_member(study_.folder / to_text(value)).first;
    if (std::error_code ignored; is_regular_file(file, ignored)) text += checksum(read_file(file));
  };
  for (const auto& [name, value] : study_.options.values()) add(name, value);
  for (const Study::Axis& axis : study_.vary) {
    text += "vary\n";
    for (const Value& value : axis.values) add(axis.name, value);
    for (const Settings& settings : axis.cases) {
      text += "case\n";
      for (const auto& [name, value] : settings.values()) add(name, value);
    }
  }
  if (study_.task == Study::Task::analyze) text += "analyze\n";
  if (const auto& find = study_.find)
    text +=
        fmt::format("find\n{}\n{}\n{}\n{}\n{}\n", find->option, find->from, find->to, find->quantity, find->crosses);
  if (study_.model.inputs) text += study_.model.inputs->stamp;
  return checksum(text);
}

}  // namespace detail
}  // namespace kacz
