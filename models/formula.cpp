#include <kacz/core/limits.hpp>
#include <kacz/models/formula.hpp>
#include <kacz/models/learning.hpp>
#include <kacz/models/measures.hpp>
#include <kacz/models/system_model.hpp>
#include <kacz/operators/periodic.hpp>

namespace kacz {
namespace {

std::optional<Index> list_length(const Settings& settings) {
  if (settings.has("length")) return settings.integer("length");
  return settings.has("modes") ? std::optional<Index>(2 * settings.integer("modes") + 1) : std::nullopt;
}

template <class Space>
Sequence<Space> written_sequence(const Request& request, const Space& space, const std::string& option) {
  const auto all = for_option(option, [&] {
    return Sequence<Space>::from_expression(space, request.settings().text(option), request.definitions());
  });
  const std::optional<Index> length = list_length(request.settings());
  return length ? all.first(*length) : all;
}

template <class Space>
System<Space> with_written_psi(const Request& request, const Functionals<Space>& functionals) {
  const System<Space> system(functionals, written_sequence(request, functionals.space(), "psi"));
  return request.settings().flag("normalize") ? system.normalized() : system;
}

template <class Space>
System<Space> written_system(const Request& request, const Space& space) {
  const Settings& settings = request.settings();
  const Sequence<Space> phi = written_sequence(request, space, "phi");
  if (!settings.has("psi")) return classical(phi);
  if (!settings.is("psi", "dual")) return with_written_psi<Space>(request, phi);
  if (!phi.size()) throw OptionError("psi", "the dual basis is that of a finite list: give --length or --modes");
  return System<Space>::with_dual_basis(phi);
}

ModelSystem evaluating_system(const Request& request) {
  const Settings& settings = request.settings();
  if (!settings.is("space", "c"))
    throw OptionError("point", "a point evaluation is no functional on L2; leave out --space l2");
  if (!settings.has("psi") || settings.is("psi", "dual"))
    throw OptionError("psi", "with --point it must be given, as an expression");
  const auto points = for_option("point", [&] {
    return evaluations(PeriodicC<Complex>{request.period()}, settings.text("point"), request.definitions());
  });
  return {.system = with_written_psi(request, points),
          .threshold = settings.has("threshold") ? settings.real("threshold") : 0};
}

ModelSystem build_formula(Request& request) {
  const Settings& settings = request.settings();
  const double period = request.period();
  if (settings.has("point")) return evaluating_system(request);
  if (settings.is("space", "c")) return {written_system(request, PeriodicC<Complex>{period})};
  if (!settings.is("measure", "lebesgue"))
    return {written_system(request, MeasureL2{requested_measure(request), period})};
  const PeriodicL2<Complex> space{period};
  const System<PeriodicL2<Complex>> system = written_system(request, space);
  if (!settings.has("transform")) return {system};
  return {for_option("transform", [&] {
    return system.transformed(operator_from_expression(space, settings.text("transform"), request.definitions()));
  })};
}

std::vector<Option> formula_options() {
  using enum Option::Type;
  const auto with = [](const std::string& option) {
    return Condition{"with --" + option, [=](const Settings& settings) { return settings.has(option); }};
  };
  Option modes = modes_option(0), threshold = threshold_option();
  modes.preset.reset();
  modes.applies = unless("length");
  threshold.applies = with("point");
  std::vector<Option> options{
      {.name = "point", .type = text, .help = "t_n, for the measurements x(t_n), as an expression in n and k"},
      expression_option("phi",
                        "phi_n(t), for the measurements <x, phi_n>, in t, n = 0, 1, 2, ... and k = 0, 1, -1, 2, ...",
                        "exp(2*pi*i*k*t)", unless("point")),
      {.name = "psi",
       .type = text,
       .help = "psi_n(t) likewise, or 'dual' for the dual basis of a finite list (default: phi / |phi|^2)"},
      {.name = "normalize", .type = flag, .help = "Rescale psi so that f_n(psi_n) = 1", .applies = with("psi")},
      {.name = "space",
       .type = choice,
       .help = "The space, whose norm measures the error (default: l2, and c with --point)",
       .choices = {"l2", "c"},
       .computed = [](const Settings& settings) { return std::string(settings.has("point") ? "c" : "l2"); }},
      {.name = "length",
       .type = integer,
       .help = "Makes it a finite list of that many pairs",
       .range = {1, limits::dimension}},
      modes,
      threshold};
  std::ranges::move(measure_options("lebesgue", when("space", {"l2"})), std::back_inserter(options));
  options.push_back({.name = "transform",
                     .type = text,
                     .help = "An operator T, for the pair (T phi, T^-* psi): from I, numbers, + - *, adjoint, inverse, "
                             "multiply(g), shift(a), convolve(h), modes(m), integral(K) and warp(gamma)",
                     .applies = {"in L2 of Lebesgue's measure", when("measure", {"lebesgue"}).holds}});
  return options;
}

}  // namespace

Model formula_model() {
  Model model = system_model(
      "formula", "Your own pair, written as expressions", Model::Space::l2, formula_options(), [](Request& request) {
        ModelSystem system = build_formula(request);
        system.psi_depends_on_length = request.settings().is("psi", "dual") && request.method() == Method::dual;
        return system;
      });
  model.finite = {"to a finite list: give --length or --modes",
                  [](const Settings& settings) { return list_length(settings).has_value(); }};
  model.default_steps = 256;
  model.space_under = [](const Settings& settings) {
    return settings.is("space", "c") ? Model::Space::c : Model::Space::l2;
  };
  return model;
}

}  // namespace kacz
