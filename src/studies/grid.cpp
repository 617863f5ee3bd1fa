#include "studies/grid.hpp"

#include <algorithm>
#include <set>

#include <boost/crc.hpp>
#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/resolve.hpp"
#include "io/files.hpp"
#include "io/json.hpp"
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
  const std::string let = own_run_names(study.model).outside("let");
  const bool defines = study.options.has(let) && std::holds_alternative<std::string>(study.options.values().at(let));
  return defines ? parse_definitions(study.options.text(let)) : std::vector<Definition>();
}

}  // namespace

std::vector<Option> study_options(const Model& model) {
  std::vector<Option> options = run_options(model);
  const OwnNames own = own_run_names(model);
  for (const char* name : {"seed", "threads", "compare"}) {
    std::erase_if(options, [outside = own.outside(name)](const Option& option) { return option.name == outside; });
  }
  return options;
}

std::vector<Option> variable_options(const Study& study) {
  std::vector<Option> options = study_options(study.model);
  for (const Definition& definition : definitions_of(study)) {
    if (std::ranges::count(options, definition.name, &Option::name) == 0) {
      options.push_back(
          {.name = definition.name, .applies = {"where it is defined", [](const Settings&) { return false; }}});
    } else if (std::ranges::count(study.vary, definition.name, &Study::Axis::name) > 0) {
      throw OptionError(definition.name, "it is varied, and is both an option and a name of [let]; rename the second");
    }
  }
  return options;
}

Grid::Grid(const Study& study) : study_(study), options_(variable_options(study)), definitions_(definitions_of(study)) {
  std::set<std::string> unused;
  for (const auto& [name, value] : study.options.values()) {
    checked_value(find_option(study_options(study.model), name), value);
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
  if (study.trials < 1 || runs > limits::study_runs) {
    throw OptionError("trials", fmt::format("a study has 1 to {} runs, and this one {:.0f}", limits::study_runs, runs));
  }
  size_ = std::llround(runs) / study.trials;
  std::erase_if(unused, [this](const std::string& name) { return is_defined(name) && !study_.options.has(name); });

  bool any = false;
  for (Index index = 0; index < size_ && !unused.empty(); ++index) {
    try {
      const Settings settings = resolved(index);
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

Settings Grid::given(Index index) const {
  Settings settings = study_.options;
  const std::vector<Value> values = point(index);
  std::vector<Definition> definitions = definitions_;
  bool redefined = false;
  for (std::size_t a = 0; a < values.size(); ++a) {
    const std::string& name = study_.vary[a].name;
    if (is_defined(name)) {
      std::ranges::find(definitions, name, &Definition::name)->text = to_text(values[a]);
      redefined = true;
    } else {
      settings.set(name, values[a]);
    }
  }
  if (redefined) settings.set(own_run_names(study_.model).outside("let"), joined_definitions(definitions));
  return settings;
}

Settings Grid::resolved(Index index) const { return resolve(options_, given(index), Inapplicable::drop); }

Settings Grid::for_trial(Settings resolved, Index trial) const {
  for (const Option& option : options_) {
    if (option.type == Option::Type::file && resolved.has(option.name)) {
      resolved.set(option.name, (study_.folder / resolved.text(option.name)).string());
    }
  }
  const OwnNames own = own_run_names(study_.model);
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
    std::error_code ignored;
    if (option.type == Option::Type::file && is_regular_file(study_.folder / to_text(value), ignored)) {
      text += checksum(read_file(study_.folder / to_text(value)));
    }
  };
  for (const auto& [name, value] : study_.options.values()) add(name, value);
  for (const Study::Axis& axis : study_.vary) {
    text += "vary\n";
    for (const Value& value : axis.values) add(axis.name, value);
  }
  return checksum(text);
}

}  // namespace detail
}  // namespace kacz
