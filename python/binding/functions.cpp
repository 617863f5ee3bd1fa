#include "binding/work.hpp"
#include "spaces/batch_function.hpp"

// Functions, measures, kernels and spaces.
namespace kacz::python {
namespace {

// Applies an operation to real functions as such, so that its result is known to be real.
template <class Operation, class... Functions>
Function keeping_real(Operation operation, const Functions&... f) {
  return patiently([=] { return (f.is_real() && ...) ? operation(f.real()...).to_complex() : operation(f...); });
}

template <Scalar S>
void add_constructors(py::class_<Function>& type) {
  using Typed = PeriodicFunction<S>;
  const std::string field = std::is_same_v<S, double> ? "real" : "complex";
  type.def_static((field + "_samples").c_str(),
                  [](const Numbers<S>& values, double period) {
                    return patiently(
                        [=, samples = to_vector(values)] { return Typed::from_samples(samples, period).to_complex(); });
                  })
      .def_static((field + "_series").c_str(),
                  [](const Numbers<Complex>& c, double period) {
                    return Typed::from_coefficients(to_vector(c), period).to_complex();
                  })
      .def_static((field + "_polygon").c_str(), [](const Numbers<double>& t, const Numbers<S>& values, double period) {
        return Typed::from_polygon(to_list(t), to_vector(values), period).to_complex();
      });
}

py::array values_of(const Function& f, const Numbers<double>& points) {
  constexpr py::ssize_t few = 10'000;
  const auto evaluate = [f, t = to_list(points)] { return f.is_real() ? Values(f.real()(t)) : Values(f(t)); };
  return to_array(sized_work(evaluate, points.size() > few));
}

void bind_function(py::module_& module) {
  py::class_<Function> type(module, "Function");
  add_constructors<double>(type);
  add_constructors<Complex>(type);
  type.def_static("written",
                  [](const std::string& text, double period, const Definitions& definitions) {
                    return patiently([=] { return Function::square_integrable(text, period, definitions); });
                  })
      .def_static("sampled",
                  [](const py::object& f, bool real, double period) {
                    return patiently([=, batch = Callback(f).batch(period)] {
                      return detail::batch_function(batch, real, period).with_period(period);
                    });
                  })
      .def("values", values_of)
      .def("period", &Function::period)
      .def("is_real", &Function::is_real)
      .def("is_bounded", &Function::is_bounded)
      .def("degree", &Function::degree)
      .def("resolution_error", &Function::resolution_error)
      .def("jumps", &Function::jumps)
      .def("singularities", &Function::singularities)
      .def("with_period", &Function::with_period)
      .def("coefficients",
           [](const Function& f, Index degree) { return to_array(patiently([=] { return f.coefficients(degree); })); })
      .def("truncation_error",
           [](const Function& f, Index degree) { return patiently([=] { return f.truncation_error(degree); }); })
      .def("conjugate", [](const Function& f) { return patiently([=] { return f.conjugate(); }); })
      .def("real", [](const Function& f) { return patiently([=] { return f.real().to_complex(); }); })
      .def("imag", [](const Function& f) { return patiently([=] { return f.imag().to_complex(); }); })
      .def("shifted",
           [](const Function& f, double by) { return keeping_real([by](const auto& g) { return g.shifted(by); }, f); })
      .def("plus", [](const Function& f, const Function& g) { return keeping_real(std::plus(), f, g); })
      .def("times", [](const Function& f, const Function& g) { return keeping_real(std::multiplies(), f, g); });
}

void bind_measure(py::module_& module) {
  py::class_<Measure>(module, "Measure")
      .def_static("lebesgue", Measure::lebesgue)
      .def_static("cantor", Measure::cantor)
      .def_static("poisson", Measure::poisson)
      .def_static("atoms", Measure::atoms)
      .def_static("self_similar",
                  [](double ratio, const std::vector<double>& offsets, const std::vector<double>& odds) {
                    return patiently([=] { return Measure::self_similar(ratio, offsets, odds); });
                  })
      .def_static("density", [](const Function& w) { return patiently([=] { return Measure::density(w.real()); }); })
      .def_static("written_density",
                  [](const std::string& text, double period, const Definitions& definitions) {
                    return patiently([=] { return Measure::density(text, period, definitions); });
                  })
      .def_static("written_moments",
                  [](const std::string& text, const Definitions& definitions) {
                    return patiently([=] { return Measure::from_moments(text, definitions); });
                  })
      .def_static("called_moments",
                  [](const py::object& moment) {
                    return patiently([f = Callback(moment)] {
                      return Measure::from_moments([f](Index n) { return f.call<Complex>(n); });
                    });
                  })
      .def("with_lebesgue",
           [](const Measure& mu, double share) { return patiently([=] { return mu.with_lebesgue(share); }); })
      .def("moments",
           [](const Measure& mu, Index count) { return to_array(patiently([=] { return mu.moments(count); })); })
      .def("dimension", &Measure::dimension);
}

void bind_kernel(py::module_& module) {
  py::class_<Kernel>(module, "Kernel")
      .def_static("named", Kernel::named)
      .def_static("usual_shape", [](const std::string& name) { return Kernel::kind(name).usual_shape; })
      .def_static("of", [](const Function& h) { return patiently([=] { return Kernel(h.real()); }); })
      .def("function", [](const Kernel& h) { return patiently([=] { return h.function().to_complex(); }); })
      .def("spectrum",
           [](const Kernel& h, Index degree) { return to_array(patiently([=] { return h.spectrum(degree); })); })
      .def("unlearned_modes", [](const Kernel& h, Index degree) {
        return to_array(patiently([=] { return h.unlearned_modes(degree); }));
      });
}

}  // namespace

void bind_functions(py::module_& module) {
  py::class_<Definitions>(module, "Definitions").def(py::init<std::string, std::uint64_t>());
  bind_function(module);
  bind_measure(module);
  bind_kernel(module);
  py::class_<Space>(module, "Space")
      .def_static("l2", [](double period) { return Space{L2{period}}; })
      .def_static("c", [](double period) { return Space{Continuous{period}}; })
      .def_static("measured", [](const Measure& measure, double period) { return Space{MeasureL2{measure, period}}; })
      .def(
          "norm",
          [](const Space& space, const Function& x) {
            return patiently([=] { return std::visit([&](const auto& which) { return which.norm(x); }, space.which); });
          })
      .def("inner", [](const Space& space, const Function& x, const Function& y) {
        return patiently([=] {
          const auto* measured = std::get_if<MeasureL2>(&space.which);
          return measured != nullptr ? measured->inner(x, y) : std::get<L2>(space.which).inner(x, y);
        });
      });
}

}  // namespace kacz::python
