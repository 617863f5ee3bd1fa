#include <algorithm>
#include <map>

#include <fmt/format.h>

#include "core/text.hpp"
#include "io/contents.hpp"
#include "io/files.hpp"

// What Octave's `save` writes by default: for each variable some lines "# key: value", and then its numbers. Each
// becomes a table or Matrix Market text whose numbers stand on the lines where they stood.
namespace kacz::detail {
namespace {

struct OctaveVariable {
  std::map<std::string, std::string, std::less<>> keys{};
  Index line = 0;  // of its name
  Index first_line = 0;
  std::vector<std::string> rows{};
};

// (1,-2) as 1-2j, or as two numbers.
std::string without_pairs(std::string row, bool split) {
  if (split) {
    std::ranges::replace_if(row, [](char c) { return c == '(' || c == ',' || c == ')'; }, ' ');
    return row;
  }
  std::erase(row, '(');
  std::ranges::replace(row, ',', '+');
  std::ranges::replace(row, ')', 'j');
  return row;
}

// Whole numbers and truth values come as a line of sizes, and then one entry a line, column by column.
std::string as_market_array(const OctaveVariable& variable) {
  std::string text = "%%MatrixMarket matrix array real general";
  text.append(variable.first_line - 1, '\n');
  for (const std::string& row : variable.rows) text += row + '\n';
  return text;
}

std::string as_text(const OctaveVariable& variable, const std::string& file) {
  const auto key = [&](std::string_view name) {
    return variable.keys.contains(name) ? variable.keys.find(name)->second : "";
  };
  std::string type = key("type");
  const bool whole = type.find("int") != std::string::npos || type.ends_with("bool matrix");
  if (whole && key("ndims") == "2" && !variable.rows.empty()) return as_market_array(variable);
  for (const std::string_view word : {"global ", "float ", "bool "}) {
    if (const std::size_t at = type.find(word); at != std::string::npos) type.erase(at, word.size());
  }
  const bool complex = type.find("complex") != std::string::npos, diagonal = type.ends_with("diagonal matrix");
  const bool listed = diagonal || type.starts_with("sparse "), scalar = type.ends_with("scalar");
  if ((!listed && !scalar && type != "matrix" && type != "complex matrix") || variable.keys.contains("ndims")) {
    refuse_line(file, variable.line,
                fmt::format("Octave's text is not read for this {}; save it with save -v7", quote(key("type"))));
  }
  const auto count = static_cast<double>(variable.rows.size());
  const auto number = [&](std::string_view name) { return parse_real(key(name)).value_or(-1); };
  const double expected =
      scalar ? 1 : (diagonal ? std::min(number("rows"), number("columns")) : number(listed ? "nnz" : "rows"));
  if (count != expected ||
      (!listed && !scalar &&
       (count == 0 || static_cast<double>(words(variable.rows.back()).size()) != number("columns"))))
    refuse_line(file, variable.line, "this variable of Octave's does not have the size that it declares");

  std::string text;
  if (listed) {
    text = fmt::format("%%MatrixMarket matrix coordinate {} general\n{} {} {}\n", complex ? "complex" : "real",
                       key("rows"), key("columns"), count);
  }
  text.append(std::max<Index>(variable.first_line - (listed ? 3 : 1), 0), '\n');
  for (std::size_t i = 0; i < variable.rows.size(); ++i) {
    if (diagonal) text += fmt::format("{0} {0} ", i + 1);
    text += (complex ? without_pairs(variable.rows[i], listed) : variable.rows[i]) + '\n';
  }
  return text;
}

}  // namespace

std::optional<std::vector<Member>> octave_members(std::string_view text, const std::string& file) {
  const std::string_view head = text.substr(0, 1024);
  const std::size_t type = head.find("\n# type: "), name = head.rfind("# name: ", type);
  if (type == std::string_view::npos || name == std::string_view::npos || head.find('\n', name) != type)
    return std::nullopt;
  // A table's own comments may have those two keys too.
  if (!head.starts_with("# Created by Octave") && head.find("\n# rows: ") == std::string_view::npos)
    return std::nullopt;

  std::vector<OctaveVariable> variables;
  for (Index line = 0; const std::string_view row : split(text, '\n')) {
    ++line;
    if (row.starts_with("# name: ")) variables.push_back({.line = line});
    if (row.empty() || variables.empty()) continue;
    OctaveVariable& variable = variables.back();
    if (!row.starts_with('#')) {
      if (variable.rows.empty()) variable.first_line = line;
      variable.rows.emplace_back(row);
    } else if (const std::size_t colon = row.find(':'); colon != std::string_view::npos) {
      variable.keys.emplace(trim(row.substr(1, colon - 1)), trim(row.substr(colon + 1)));
    }
  }
  std::vector<Member> members;
  for (OctaveVariable& variable : variables) {
    const std::string own = variable.keys["name"], kind = variable.keys["type"];
    members.push_back(
        {own, [file, kept = std::move(variable)] { return as_text(kept, file); }, !kind.ends_with("matrix")});
  }
  return members;
}

}  // namespace kacz::detail
