#include <algorithm>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/report/report.hpp>

#include "core/parallel.hpp"
#include "core/text.hpp"
#include "io/files.hpp"
#include "report/gnuplot.hpp"
#include "studies/journal.hpp"

namespace kacz {
namespace {

namespace fs = std::filesystem;
using detail::Document;
using detail::Json;
using detail::printable;

constexpr int drawing_threads = 2;

std::vector<std::string> file_names(const Document& document) {
  std::vector<std::string> names{"result.json", "report.html"};
  for (const auto& attachment : document.attachments) names.push_back(attachment.name);
  for (const auto& table : document.tables) names.push_back(table.name + ".csv");
  for (const auto& figure : document.figures) {
    names.insert(names.end(), {figure.name + ".gp", figure.name + ".svg", figure.name + ".pdf"});
  }
  return names;
}

// The files that the report already in the folder lists as its own. Throws where writing would destroy anything else.
std::vector<std::string> replaceable_files(const Document& document, const fs::path& folder, bool overwrite) {
  const auto refuse = [&](const std::string& what) {
    if (!overwrite) {
      throw OptionError("out",
                        fmt::format("{} holds {}; choose another folder, or pass --overwrite", folder.string(), what));
    }
  };
  Json earlier =
      exists(folder / "result.json") ? Json::parse(detail::read_file(folder / "result.json"), nullptr, false) : Json();
  if (!earlier.is_object()) earlier = Json::object();
  const bool of_study = earlier.contains("fingerprint") || exists(folder / detail::journal_name);
  if (of_study && (document.command != "study" ||
                   (earlier.contains("fingerprint") && earlier["fingerprint"] != document.json["fingerprint"]))) {
    refuse("a study's results");
  }

  std::vector<std::string> names;
  for (const Json& name : earlier.value("files", Json::array())) {
    if (name.is_string() && fs::path(name.get<std::string>()).filename() == name.get<std::string>()) {
      names.push_back(name.get<std::string>());
    }
  }
  for (const std::string& name : file_names(document)) {
    if (exists(folder / name) && std::ranges::count(names, name) == 0) {
      refuse("a file " + name + " that no report wrote");
    }
  }
  return names;
}

}  // namespace

Json detail::complete_json(const Document& document) {
  Json json{{"format", detail::file_format},
            {"version", version()},
            {"command", document.command},
            {"options", detail::to_json(document.options)}};
  json.update(document.json);
  json["warnings"] = document.warnings;
  json["seconds"] = {
      {"setup", document.seconds.setup}, {"solve", document.seconds.solve}, {"measure", document.seconds.measure}};
  return json;
}

std::vector<detail::Figure> detail::all_figures(const Document& document) {
  std::vector<Figure> figures = document.figures;
  for (const auto& make : document.costly_figures) figures.insert(figures.begin() + 1, make());
  return figures;
}

Report::Report(Document document) : document_(std::make_shared<const Document>(std::move(document))) {}

Report Report::repeated_by(std::string command) const {
  Report same = *this;
  same.command_ = std::move(command);
  return same;
}

std::string Report::summary() const {
  const auto starts_character = [](char c) { return (c & 0xC0) != 0x80; };
  std::ptrdiff_t width = 0;
  for (const auto& [label, text] : document_->facts)
    width = std::max(width, std::ranges::count_if(label, starts_character));
  std::string summary = printable(document_->title) + '\n';
  for (const auto& [label, text] : document_->facts) {
    summary += fmt::format("  {:<{}}  {}\n", printable(label), width, printable(text));
  }
  for (const std::string& note : document_->notes) summary += printable(note) + '\n';
  return summary;
}

std::string Report::json() const { return detail::dump(complete_json(*document_)); }

std::string Report::html() const {
  Document document = *document_;
  document.figures = all_figures(document);
  std::vector<std::string> svgs(document.figures.size());
  detail::parallel_for(std::ssize(svgs), drawing_threads, [&](Index i) {
    svgs[i] = detail::draw(document.figures[i].name, gnuplot_script(document.figures[i])).svg;
  });
  return to_html(document, svgs, command_, false);
}

const std::vector<std::string>& Report::warnings() const { return document_->warnings; }

std::vector<std::string> Report::write(const fs::path& folder, bool overwrite) const {
  Document document = *document_;
  document.figures = all_figures(document);
  detail::make_folder(folder);
  const std::vector<std::string> earlier = replaceable_files(document, folder, overwrite), names = file_names(document);
  const auto remove_file = [&](const std::string& name) {
    if (is_regular_file(folder / name)) fs::remove(folder / name);
  };

  // result.json goes first: it holds the numbers, and claims the other files in case this is cut short.
  Json json = complete_json(document);
  json["files"] = names;
  detail::write_file(folder / "result.json", detail::dump(json) + '\n');
  for (const auto& attachment : document.attachments) attachment.write(folder / attachment.name);
  for (const auto& table : document.tables) detail::write_file(folder / (table.name + ".csv"), to_csv(table));

  std::vector<std::string> svgs(document.figures.size()), problems(svgs.size());
  detail::parallel_for(std::ssize(svgs), drawing_threads, [&](Index i) {
    const std::string &name = document.figures[i].name, script = gnuplot_script(document.figures[i]);
    detail::write_file(folder / (name + ".gp"), script);
    const detail::Drawing drawing = detail::draw(name, script);
    for (const auto& [file, bytes] : {std::pair{name + ".svg", &drawing.svg}, {name + ".pdf", &drawing.pdf}}) {
      bytes->empty() ? remove_file(file) : detail::write_file(folder / file, *bytes);
    }
    svgs[i] = drawing.svg;
    problems[i] = drawing.problem;
  });
  detail::write_file(folder / "report.html", to_html(document, svgs, command_, true));

  for (const std::string& name : earlier) {
    if (std::ranges::count(names, name) == 0) remove_file(name);
  }
  if (document.command != "study") remove_file(std::string(detail::journal_name));
  std::erase(problems, "");
  problems.erase(std::unique(problems.begin(), problems.end()), problems.end());
  return problems;
}

}  // namespace kacz
