#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <kacz/kacz.hpp>

// The module kacz._core. It converts and calls; the package's Python modules give it its public face.
namespace kacz::python {

namespace py = pybind11;

using Function = PeriodicFunction<Complex>;
using L2 = PeriodicL2<Complex>;
using Continuous = PeriodicC<Complex>;
using Options = std::map<std::string, Value>;

/// Any array, as contiguous numbers of one type. It is a copy only where it must be.
template <class Number>
using Numbers = py::array_t<Number, py::array::c_style | py::array::forcecast>;

/// One of the three function spaces.
struct Space {
  std::variant<L2, Continuous, MeasureL2> which;
};

/// The options of a command.
struct Declarations {
  std::vector<Option> options;
};

template <class Number>
std::vector<Number> to_list(const Numbers<Number>& array) {
  return {array.data(), array.data() + array.size()};
}

template <Scalar S>
Vector<S> to_vector(const Numbers<S>& array) {
  return Eigen::Map<const Vector<S>>(array.data(), array.size());
}

/// A copy of a vector or a list.
template <class Contiguous>
py::array to_array(const Contiguous& numbers) {
  return py::array(static_cast<py::ssize_t>(numbers.size()), numbers.data());
}

template <Scalar S>
py::array to_table(const Rows<S>& rows) {
  return py::array({rows.rows(), rows.cols()}, rows.data());
}

inline py::array to_array(const Values& values) {
  return std::visit([](const auto& vector) { return to_array(vector); }, values);
}

inline std::pair<double, double> to_pair(const Bounds& bounds) { return {bounds.lower, bounds.upper}; }

inline Settings to_settings(const Options& options) {
  Settings settings;
  for (const auto& [name, value] : options) settings.set(name, value);
  return settings;
}

/// Text that need not be UTF-8, as that from a file.
inline py::str to_text(std::string_view text) {
  return py::reinterpret_steal<py::str>(
      PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "replace"));
}

void bind_work(py::module_& module);
void bind_arrays(py::module_& module);
void bind_functions(py::module_& module);
void bind_operators(py::module_& module);
void bind_systems(py::module_& module);
void bind_reports(py::module_& module);
void bind_commands(py::module_& module);
void bind_stepwise(py::module_& module);

}  // namespace kacz::python
