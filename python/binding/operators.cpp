#include "binding/work.hpp"
#include "systems/vectors.hpp"

namespace kacz::python {
namespace {

using Map = Operator<L2>;

// As integral_operator, with one call for a whole row or column.
Map called_integral(const py::object& rows, const py::object& columns, double period) {
  const auto lines = [period](const py::object& kernel) {
    return [period, f = Callback(kernel)](double at) -> detail::Probe {
      return detail::batched(f.batch(period, at * period), detail::callable_line(at));
    };
  };
  return patiently([=, kernel = detail::IntegralKernel{lines(rows), lines(columns)}] {
    return detail::kernel_operator(L2{period}, kernel);
  });
}

Map called_warp(const py::object& gamma, const Function& slope) {
  const double period = slope.period();
  const auto unit = [period, f = detail::batched(Callback(gamma).batch(period), {})](double u) {
    return f->at(u).real() / period;
  };
  return patiently([=] { return detail::warp_operator(L2{period}, unit, slope.real().with_period(1)); });
}

Map::Map called_map(const py::object& map) {
  return [f = Callback(map)](const Function& x) { return f.call<Function>(x); };
}

// An imaginary part that is all rounding is dropped, where x is real.
Function image_of(const Map& a, const Function& x) {
  Function y = a(x);
  if (!x.is_real() || y.is_real()) return y;
  const double rounding = 64 * std::numeric_limits<double>::epsilon() * a.range().norm(y);
  return PeriodicL2<double>{y.period()}.norm(y.imag()) <= rounding ? y.real().to_complex() : y;
}

}  // namespace

void bind_operators(py::module_& module) {
  py::class_<Contract>(module, "Contract").def("holds", &Contract::holds).def("summary", &Contract::summary);

  py::class_<Map>(module, "Operator")
      .def_static("written",
                  [](const std::string& text, double period, const Definitions& definitions) {
                    return patiently([=] { return operator_from_expression({period}, text, definitions); });
                  })
      .def_static("called",
                  [](const py::object& apply, const py::object& adjoint, double period) {
                    return Map({period}, {period}, called_map(apply), called_map(adjoint));
                  })
      .def_static("identity", [](double period) { return Map::identity({period}); })
      .def_static("shift", [](double by, double period) { return shift(L2{period}, by); })
      .def_static("multiplication",
                  [](const Function& g) { return patiently([=] { return multiplication(L2{g.period()}, g); }); })
      .def_static("convolution",
                  [](const Function& h) { return patiently([=] { return convolution(L2{h.period()}, h); }); })
      .def_static("fourier_multiplier",
                  [](const py::object& m, double period) {
                    return patiently([period, f = Callback(m)] {
                      return fourier_multiplier(L2{period}, [f](Index k) { return f.call<Complex>(k); });
                    });
                  })
      .def_static("integral", called_integral)
      .def_static("warp", called_warp)
      .def("period", [](const Map& a) { return a.domain().period; })
      .def("apply", [](const Map& a, const Function& x) { return patiently([=] { return image_of(a, x); }); })
      .def("plus", [](const Map& a, const Map& b) { return patiently([=] { return a + b; }); })
      .def("after", [](const Map& a, const Map& b) { return patiently([=] { return a * b; }); })
      .def("scaled", [](const Map& a, Complex factor) { return patiently([=] { return factor * a; }); })
      .def("adjoint", [](const Map& a) { return patiently([=] { return a.adjoint(); }); })
      .def("inverse", [](const Map& a) { return patiently([=] { return a.inverse(); }); })
      .def("norm", [](const Map& a) { return to_pair(patiently([=] { return a.norm(); })); })
      .def("section",
           [](const Map& a, Index rows, Index columns) {
             return to_table<Complex>(patiently([=] { return a.section(rows, columns); }));
           })
      .def("check", [](const Map& a) { return patiently([=] { return check_contract(a); }); });
}

}  // namespace kacz::python
