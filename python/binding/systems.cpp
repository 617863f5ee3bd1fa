#include "binding/work.hpp"
#include "models/inputs.hpp"
#include "systems/vectors.hpp"

// Systems, and the models that are made of them.
namespace kacz::python {
namespace {

// A sequence of functions, before it is given a space.
struct Members {
  detail::VectorsPointer vectors;
};

struct Evaluations {
  Functionals<Continuous> functionals;
};

struct SomeSystem {
  std::variant<System<L2>, System<Continuous>, System<MeasureL2>> which;

  AnySystem any() const {
    return std::visit([](const AnySystem& system) { return system; }, which);
  }
};

// Hands the typed system, or space, to an operation, away from the GIL.
template <class Result, class Holder, class Operation>
Result visited(const Holder& holder, Operation operation) {
  return patiently(
      [=] { return std::visit([&](const auto& typed) { return Result{operation(typed)}; }, holder.which); });
}

Points unit_points(const Numbers<double>& t, double period) {
  std::vector<double> points = to_list(t);
  for (double& point : points) point = fold(point, period);
  return Points(std::move(points));
}

void bind_members(py::module_& module) {
  py::class_<Members>(module, "Members")
      .def_static("written",
                  [](const std::string& text, double period, const Definitions& definitions) {
                    return Members{patiently([=] { return detail::written_vectors(text, definitions, period); })};
                  })
      .def_static("sampled",
                  [](const py::object& member, bool real, double period) {
                    return Members{detail::batch_vectors(
                        [period, f = Callback(member)](Index n) { return f.batch(period, n); }, real, period)};
                  })
      .def_static(
          "listed",
          [](const std::vector<Function>& all) {
            return Members{detail::callable_vectors([all](Index n) { return all[n].with_period(1); }, std::ssize(all),
                                                    std::ranges::all_of(all, &Function::is_real))};
          })
      .def_static("shifts", [](const Kernel& kernel, const Numbers<double>& t,
                               double period) { return Members{shifts(kernel, unit_points(t, period)).vectors()}; })
      .def("first", [](const Members& members, Index count) {
        return Members{Sequence<L2>({}, members.vectors).first(count).vectors()};
      });

  py::class_<Evaluations>(module, "Evaluations")
      .def_static("written",
                  [](const std::string& text, double period, const Definitions& definitions) {
                    return Evaluations{evaluations(Continuous{period}, text, definitions)};
                  })
      .def_static("called",
                  [](const py::object& point, double period) {
                    return Evaluations{
                        evaluations(Continuous{period}, [f = Callback(point)](Index n) { return f.call<double>(n); })};
                  })
      .def_static("listed", [](const Numbers<double>& t, double period) {
        return Evaluations{{{period}, evaluations(unit_points(t, period)).data()}};
      });
}

void bind_system(py::module_& module) {
  py::class_<SomeSystem>(module, "System")
      .def_static("classical",
                  [](const Space& space, const Members& phi) {
                    return visited<SomeSystem>(
                        space, [=]<class In>(const In& in) { return classical(Sequence<In>(in, phi.vectors)); });
                  })
      .def_static("with_dual_basis",
                  [](const Space& space, const Members& phi) {
                    return visited<SomeSystem>(
                        space, [=]<class In>(const In& in) { return System<In>::with_dual_basis({in, phi.vectors}); });
                  })
      .def_static("paired",
                  [](const Space& space, const Members& phi, const Members& psi) {
                    return visited<SomeSystem>(space, [=]<class In>(const In& in) {
                      return System<In>(Sequence<In>(in, phi.vectors), Sequence<In>(in, psi.vectors));
                    });
                  })
      .def_static("evaluating",
                  [](const Evaluations& f, const Members& psi) {
                    return SomeSystem{System<Continuous>(f.functionals, {f.functionals.space(), psi.vectors})};
                  })
      .def("size", [](const SomeSystem& system) { return system.any().size(); })
      .def("first",
           [](const SomeSystem& system, Index count) {
             return visited<SomeSystem>(system, [=](const auto& s) { return s.first(count); });
           })
      .def("swapped",
           [](const SomeSystem& system) {
             return visited<SomeSystem>(system, [](const auto& s) { return s.swapped(); });
           })
      .def("normalized",
           [](const SomeSystem& system) {
             return visited<SomeSystem>(system, [](const auto& s) { return s.normalized(); });
           })
      .def("transformed",
           [](const SomeSystem& system, const Operator<L2>& t) {
             if (system.which.index() != 0)
               throw InputError("only a system in L2 of Lebesgue's measure can be transformed");
             return patiently([=] { return SomeSystem{std::get<0>(system.which).transformed(t)}; });
           })
      .def("measure",
           [](const SomeSystem& system, Index n, const Function& x) {
             return visited<Complex>(system, [=](const auto& s) { return s.measure(n, x); });
           })
      .def("vector", [](const SomeSystem& system,
                        Index n) { return visited<Function>(system, [=](const auto& s) { return s.vector(n); }); })
      .def("check", [](const SomeSystem& system, Index count) {
        return patiently([=] { return check_contract(system.any(), count); });
      });
}

std::vector<Option> declared(const Options& defaults) {
  using enum Option::Type;
  std::vector<Option> options;
  for (const auto& [name, value] : defaults) {
    options.push_back({.name = name,
                       .type = std::array{flag, integer, real, text, list}.at(value.index()),
                       .help = "A parameter of the model's function",
                       .preset = value});
  }
  return options;
}

// Calls build(parameters, seed), and keeps the result of `take`.
template <class Built, class Take>
auto builder(const py::object& build, const Options& defaults, Take take) {
  return [f = Callback(build), defaults, take](Request& request) {
    Options parameters;
    for (const auto& [name, preset] : defaults) parameters[name] = request.settings().values().at(name);
    return take(f.call<Built>(parameters, request.seed()));
  };
}

// The prototype shows the space, and whether the systems are finite lists.
Model system_family(const std::string& name, const SomeSystem& prototype, const Options& defaults,
                    const py::object& build) {
  const Model single = system_model(name, prototype.any());
  Model model = system_model(
      name, single.summary, single.space, declared(defaults),
      builder<SomeSystem>(build, defaults, [](const SomeSystem& system) { return ModelSystem{system.any()}; }));
  std::tie(model.finite, model.methods, model.swappable, model.default_steps, model.default_period) =
      std::tie(single.finite, single.methods, single.swappable, single.default_steps, single.default_period);
  return model;
}

Model vector_family(const std::string& name, const Options& defaults, const py::object& build) {
  using Files = std::pair<MatrixFile, std::optional<MatrixFile>>;
  return vector_model(name, "Vectors of one's own", declared(defaults),
                      builder<Files>(build, defaults, [](const Files& files) {
                        return VectorSystem::from_files(files.first, files.second);
                      }));
}

}  // namespace

void bind_systems(py::module_& module) {
  bind_members(module);
  bind_system(module);
  py::class_<Model>(module, "Model")
      .def_static("built_in", [](const std::string& name) { return find_model(name); })
      .def_static("stationary", py::overload_cast<const Measure&>(stationary_model))
      .def_static("of_system",
                  [](const std::string& name, const SomeSystem& system) { return system_model(name, system.any()); })
      .def_static("of_systems", system_family)
      .def_static("of_vectors", vector_family)
      .def_readonly("name", &Model::name)
      .def("with_inputs", [](Model model, const std::shared_ptr<detail::Inputs>& inputs) {
        model.inputs = inputs;
        return model;
      });
}

}  // namespace kacz::python
