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

}  // namespace

std::vector<Option> study_options(const Model& model) {
  std::vector<Option> options = run_options(model);
  const OwnNames own = own_run_names(model);
  for (const char* name : {"seed", "threads", "compare"}) {
    std::erase_if(options, [outside = own.outside(name)](const Option& option) { return option.name == outside; });
  }
  return options;
}

Grid::Grid(const Study& study) : study_(study), options_(study_options(study.model)) {
  std::set<std::string> unused;
  for (const auto& [name, value] : study.options.values()) {
    checked_value(find_option(options_, name), value);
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

Settings Grid::given(Index index) const {
  Settings settings = study_.options;
  const std::vector<Value> values = point(index);
  for (std::size_t a = 0; a < values.size(); ++a) settings.set(study_.vary[a].name, values[a]);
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
