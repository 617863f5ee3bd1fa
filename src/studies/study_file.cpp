#include "studies/study_file.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <toml++/toml.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/resolve.hpp"
#include "core/text.hpp"
#include "io/encoding.hpp"
#include "io/files.hpp"
#include "io/json.hpp"
#include "studies/grid.hpp"
#include "studies/job_options.hpp"

namespace kacz {
namespace detail {
namespace {

using enum Option::Type;
using Entry = std::pair<std::string, const toml::node*>;

std::vector<std::string> options_of_any_model() {
  std::vector<std::string> names;
  for (const Model& model : built_in_models()) {
    std::ranges::transform(study_options(model, Study::Task::run), std::back_inserter(names), &Option::name);
  }
  return names;
}

class StudyReader {
 public:
  StudyReader(std::string_view contents, const std::filesystem::path& path) : file_(path.string()) {
    try {
      root_ = toml::parse(contents);
    } catch (const toml::parse_error& error) {
      refuse_line(file_, error.source().begin.line,
                  fmt::format("{} (this is TOML: text goes in quotes)", error.description()));
    }
    study_.folder = path.parent_path();
    study_.title = path.stem().string();
  }

  Study read(const std::vector<Model>& models) {
    // The format comes first: a later one may have keys that this release cannot know.
    if (const auto format = root_["format"].value_exact<std::int64_t>(); format > file_format) {
      refuse(*root_.get("format"),
             fmt::format("format {} needs a later release; this one reads format {}", *format, file_format));
    }

    const Settings top = plain(root_,
                               {{.name = "format", .type = integer, .range = {1, file_format}},
                                {.name = "title", .type = text},
                                {.name = "description", .type = text},
                                {.name = "model", .type = choice, .choices = names_in(models)},
                                {.name = "task", .type = choice, .choices = {"run", "analyze"}},
                                {.name = "trials", .type = integer, .range = {1, limits::study_runs}},
                                common_options().front()},
                               {"options", "let", "vary", "marks", "published", "cases", "find", "show", "reference"});
    for (const char* key : {"format", "model"}) require(root_, key);
    study_.model = find_model(top.text("model"), models);
    if (top.has("title")) study_.title = top.text("title");
    if (top.has("description")) study_.description = top.text("description");
    if (top.has("trials")) study_.trials = top.integer("trials");
    if (top.has("seed")) study_.seed = top.integer("seed");

    if (top.is("task", "analyze")) study_.task = Study::Task::analyze;
    if (top.is("task", "analyze") && !study_.model.analyze) refuse(*root_.get("task"), "this model has no analysis");

    options_ = study_options(study_.model, study_.task);
    study_.options = plain(section(root_, "options"), options_);
    read_definitions();
    for (const auto& [name, node] : in_file_order(section(root_, "vary"))) {
      study_.vary.push_back({name, axis(known(options_, name, *node), *node)});
    }
    read_cases();
    study_.marks = plain(section(root_, "marks"), varied_options());
    if (const toml::node* entries = root_.get("published")) read_published(*entries);
    if (root_.contains("find")) read_find(section(root_, "find"));
    if (const toml::node* shown = root_.get("show")) read_show(*shown);
    check_grid();
    if (const toml::node* entries = root_.get("reference")) read_references(*entries);
    return std::move(study_);
  }

 private:
  [[noreturn]] void refuse(const toml::node& node, std::string_view problem) const {
    refuse_line(file_, std::max<Index>(node.source().begin.line, 1), problem);
  }

  // "--name: problem" reads "name: problem" in a file.
  [[noreturn]] void refuse(const toml::node& node, const OptionError& error) const {
    refuse(node, std::string_view(error.what()).substr(2));
  }

  void require(const toml::table& table, const std::string& key) const {
    if (table.contains(key)) return;
    refuse(table,
           fmt::format("the key '{}' is missing{}", key, key == "format" ? ": start the file with format = 1" : ""));
  }

  const toml::table& section(const toml::table& parent, const std::string& key) const {
    static const toml::table empty;
    const toml::node* node = parent.get(key);
    if (node != nullptr && !node->is_table()) refuse(*node, key + ": expected a table");
    return node != nullptr ? *node->as_table() : empty;
  }

  static std::vector<Entry> in_file_order(const toml::table& table) {
    std::vector<Entry> entries;
    for (const auto& [key, node] : table) entries.emplace_back(key.str(), &node);
    std::ranges::sort(entries, {}, [](const Entry& entry) {
      return std::pair(entry.second->source().begin.line, entry.second->source().begin.column);
    });
    return entries;
  }

  const Option& known(const std::vector<Option>& options, const std::string& name, const toml::node& node,
                      std::vector<std::string> others = {}) const {
    if (const auto found = std::ranges::find(options, name, &Option::name); found != options.end()) return *found;
    if (&options == &options_ && (name == "seed" || name == "trials")) {
      refuse(node, fmt::format("'{}' belongs at the top of the file", name));
    }
    if (&options == &options_ && name == "compare") refuse(node, "a study compares methods by varying 'method'");
    if (&options == &options_ && name == "threads") refuse(node, "'threads' belongs on the command line");
    if (std::ranges::count(others, "options") > 0 && std::ranges::count(options_of_any_model(), name) > 0) {
      refuse(node, fmt::format("'{}' belongs under [options]", name));
    }
    std::ranges::transform(options, std::back_inserter(others), &Option::name);
    refuse(node, unknown("key", name, others));
  }

  Value typed(const toml::node& node, const Option& option) const {
    const auto wrong = [&] { refuse(node, fmt::format("{}: expected {}", option.name, expectation(option))); };
    Value value;
    if (const toml::array* array = node.as_array()) {
      if (!std::ranges::all_of(*array, [](const toml::node& item) { return item.is_number(); })) wrong();
      auto& numbers = value.emplace<std::vector<double>>();
      for (const toml::node& item : *array) {
        numbers.push_back(item.is_integer() ? static_cast<double>(item.as_integer()->get())
                                            : item.as_floating_point()->get());
      }
    } else if (node.is_boolean()) {
      value = node.as_boolean()->get();
    } else if (node.is_integer()) {
      value = node.as_integer()->get();
    } else if (node.is_floating_point()) {
      value = node.as_floating_point()->get();
    } else if (node.is_string()) {
      value = node.as_string()->get();
    } else {
      wrong();
    }
    try {
      return checked_value(option, value);
    } catch (const OptionError& error) {
      refuse(node, error);
    }
  }

  // The keys of a table, less those that hold tables of their own.
  Settings plain(const toml::table& table, const std::vector<Option>& options,
                 const std::vector<std::string>& nested = {}) const {
    Settings settings;
    for (const auto& [name, node] : in_file_order(table)) {
      if (std::ranges::count(nested, name) == 0) settings.set(name, typed(*node, known(options, name, *node, nested)));
    }
    return settings;
  }

  // The table [let] becomes the option of that name, and its names can then be varied.
  void read_definitions() {
    std::vector<Definition> definitions;
    for (const auto& [name, node] : in_file_order(section(root_, "let"))) {
      if (!node->is_number() && !node->is_string())
        refuse(*node, name + ": expected a number, or an expression in quotes");
      definitions.push_back({name, to_text(typed(*node, {.name = name, .type = node->is_string() ? text : real})), {}});
      try {
        if (parse_definitions(joined_definitions(definitions)).size() != definitions.size())
          refuse(*node, name + ": expected one expression");
      } catch (const OptionError& error) {
        refuse(*node, error);
      }
    }
    const std::string let = own_names(study_).outside("let");
    if (!definitions.empty()) {
      if (std::ranges::count(options_, let, &Option::name) == 0)
        refuse(*root_.get("let"), "this model has no expressions, so [let] has no use");
      if (study_.options.has(let)) refuse(*root_.get("let"), "let: it is also given under [options]");
      study_.options.set(let, joined_definitions(definitions));
    }
    try {
      options_ = variable_options(study_);
    } catch (const OptionError& error) {
      refuse(section(root_, "options"), error);
    }
  }

  std::vector<Value> axis(Option option, const toml::node& node) const {
    option.range = {};  // a value out of range fails at its own grid points
    std::vector<Value> values;
    if (const toml::array* array = node.as_array()) {
      for (const toml::node& item : *array) values.push_back(typed(item, option));
      return values;
    }
    if (!node.is_table() || (option.type != integer && option.type != real)) {
      refuse(node, option.name + ": expected a list of values or, for numbers, { from = ..., to = ..., count = ... }");
    }
    const toml::table& table = *node.as_table();
    const Settings range = plain(table, {{.name = "from"},
                                         {.name = "to"},
                                         {.name = "count", .type = integer, .range = {1, 100'000}},
                                         {.name = "log", .type = flag}});
    for (const char* key : {"from", "to", "count"}) require(table, key);
    const double from = range.real("from"), to = range.real("to");
    if (range.flag("log") && !(from > 0 && to > 0)) {
      refuse(node, option.name + ": geometric spacing needs positive ends");
    }
    for (Index i = 0, count = range.integer("count"); i < count; ++i) {
      const double s = count == 1 ? 0 : static_cast<double>(i) / static_cast<double>(count - 1);
      double value = range.flag("log") ? std::exp(std::lerp(std::log(from), std::log(to), s)) : std::lerp(from, to, s);
      if (!range.flag("log") && std::abs(value) < 1e-15 * std::abs(to - from)) value = 0;
      value =
          i == 0 ? from
                 : (i + 1 == count ? to : *parse_real(fmt::format("{:.14g}", value)));  // 0.25, not 0.24999999999999997
      if (option.type == integer && std::abs(value) > 1e15) refuse(node, option.name + ": the range is too large");
      const Value next = option.type == integer ? Value(static_cast<std::int64_t>(std::llround(value))) : Value(value);
      if (values.empty() || next != values.back()) values.push_back(next);
    }
    return values;
  }

  std::vector<Option> varied_options() const {
    std::vector<Option> varied;
    for (const Study::Axis& axis : study_.vary)
      varied.push_back(axis.cases.empty() ? find_option(options_, axis.name) : Option{axis.name, text});
    return varied;
  }

  // Those three texts of each table in a list.
  void for_entries(const toml::node& entries, const std::string& key, const std::array<std::string, 3>& texts,
                   const std::vector<std::string>& nested,
                   const std::function<void(const Settings&, const toml::table&)>& take) const {
    if (!entries.is_array_of_tables()) refuse(entries, fmt::format("{0}: expected [[{0}]] tables", key));
    for (const toml::node& item : *entries.as_array()) {
      const toml::table& table = *item.as_table();
      const Settings entry = plain(table, {{texts[0], text}, {texts[1], text}, {texts[2], text}}, nested);
      for (const std::string& name : texts) require(table, name);
      take(entry, table);
    }
  }

  void read_cases() {
    Study::Axis cases{"case", {}};
    const toml::table& table = section(root_, "cases");
    for (const auto& [label, node] : in_file_order(table)) {
      cases.values.emplace_back(label);
      cases.cases.push_back(plain(section(table, label), options_));
    }
    if (!cases.values.empty()) study_.vary.push_back(std::move(cases));
  }

  void read_find(const toml::table& table) {
    const Settings find = plain(table, {{"option", text}, {"from"}, {"to"}, {"quantity", text}, {"crosses"}});
    for (const char* key : {"option", "from", "to", "quantity", "crosses"}) require(table, key);
    known(options_, find.text("option"), *table.get("option"));
    study_.find = {find.text("option"), find.real("from"), find.real("to"), find.text("quantity"),
                   find.real("crosses")};
  }

  void read_show(const toml::node& names) {
    if (!names.is_array() || !names.is_homogeneous<std::string>())
      refuse(names, "show: expected a list of names in quotes");
    for (const toml::node& name : *names.as_array()) study_.show.push_back(name.as_string()->get());
  }

  void read_references(const toml::node& entries) {
    for_entries(entries, "reference", {"quantity", "expression", "label"}, {},
                [this](const Settings& entry, const toml::table& table) {
                  try {
                    Grid(study_).reference(0, entry.text("expression"));
                  } catch (const InputError& error) {
                    refuse(*table.get("expression"), error.what());
                  }
                  study_.references.push_back({entry.text("quantity"), entry.text("expression"), entry.text("label")});
                });
  }

  void read_published(const toml::node& entries) {
    for_entries(entries, "published", {"quantity", "value", "source"}, {"where"},
                [this](const Settings& entry, const toml::table& table) {
                  study_.published.push_back({entry.text("quantity"), plain(section(table, "where"), varied_options()),
                                              entry.text("value"), entry.text("source")});
                });
  }

  void check_grid() const {
    try {
      static_cast<void>(Grid(study_));
    } catch (const OptionError& error) {
      for (const toml::table* table : {&section(root_, "vary"), &section(root_, "options"), &root_}) {
        if (const toml::node* node = table->get(error.option())) refuse(*node, error);
      }
      refuse(study_.find && study_.find->option == error.option() ? *root_.get("find") : root_, error);
    }
  }

  std::string file_;
  toml::table root_;
  std::vector<Option> options_;
  Study study_;
};

}  // namespace

std::vector<Option> study_job_options() {
  std::vector<Option> options = common_options();
  options.front().preset.reset();
  options.front().help = "Replaces the seed in the file";
  return options;
}

Study parse_study(std::string bytes, const std::filesystem::path& path, const std::vector<Model>& models) {
  std::vector<std::string> warnings;
  Study study = StudyReader(decode_text(std::move(bytes), path.string(), &warnings), path).read(models);
  study.warnings = std::move(warnings);
  return study;
}

}  // namespace detail

Study read_study(const std::filesystem::path& file, const std::vector<Model>& models) {
  return detail::parse_study(detail::read_file(file), file, models);
}

}  // namespace kacz
