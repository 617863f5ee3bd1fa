#pragma once

#include "report/document.hpp"

namespace kacz::detail {

/// A script that holds its data and writes NAME.svg and NAME.pdf.
std::string gnuplot_script(const Figure& figure);

/// What gnuplot made of a script. Where `problem` is set, some of it is missing.
struct Drawing {
  std::string svg;
  std::string pdf;
  std::string problem;
};

Drawing draw(const std::string& name, const std::string& script);

}  // namespace kacz::detail
