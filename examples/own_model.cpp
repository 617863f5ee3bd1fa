// A model of one's own. Declaring it gives it checked options, noise, orders, rates, reports and studies.
#include <iostream>

#include <kacz/kacz.hpp>

using Function = kacz::PeriodicFunction<double>;
using Vector = kacz::Vector<double>;

// Values at equispaced points, joined by straight lines: a biorthogonal pair in C.
kacz::AnyProblem polygon_problem(kacz::Request& request) {
  const kacz::Index count = request.settings().integer("corners");
  const Vector corners = Vector::LinSpaced(count + 1, -0.5, 0.5);
  const std::vector<double> t(corners.begin(), corners.end() - 1);
  const Function x = request.signal();
  return kacz::Problem<double>{
      .pair = std::make_shared<kacz::GramPair<double>>(kacz::GramPair<double>::biorthogonal(count)),
      .measurements = [=](kacz::Index n) { return x(t[n]); },
      .error = [=](const Vector& c, kacz::Index) { return kacz::Error{distance(x, Function::from_polygon(t, c)).sup}; },
      .values = [=](const Vector& c, std::span<const double> at) { return Function::from_polygon(t, c)(at); },
      .signal = x};
}

int main() {
  const kacz::Model model{
      .name = "polygon",
      .summary = "Linear interpolation",
      .space = kacz::Model::Space::c,
      .options = {{.name = "corners", .type = kacz::Option::Type::integer, .preset = 64, .range = {2, 1e6}}},
      .problem = polygon_problem};

  const kacz::RunResult result = kacz::run(model, {{"signal", "cos(2*pi*t)"}, {"corners", 100}});
  std::cout << report(result).summary();  // report(result).write("folder") stores tables, figures and a page

  // A study file can name it too: kacz::read_study("study.toml", {model}).
  const kacz::Study study{.model = model, .vary = {{"corners", {10, 100, 1000}}}};
  std::cout << report(run_study(study)).summary();
  return result.error < 5e-4 ? 0 : 1;  // the error is at most sup |x''| / (8 corners²)
}
