#include <system_error>

#include "binding/binding.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace kacz::python;
  module.attr("version") = std::string(kacz::version());
  py::register_local_exception_translator(
      [](std::exception_ptr thrown) {  // NOLINT(performance-unnecessary-value-param)
        try {
          if (thrown) std::rethrow_exception(thrown);
        } catch (const kacz::InputError& error) {
          const py::module_ messages = py::module_::import("kacz._messages");
          PyErr_SetObject(messages.attr("InputError").ptr(),
                          messages.attr("with_keywords")(to_text(error.what())).ptr());
        } catch (const std::system_error& error) {
          PyErr_SetObject(PyExc_OSError, py::make_tuple(error.code().value(), to_text(error.what())).ptr());
        }
      });
  for (const auto bind : {bind_work, bind_arrays, bind_functions, bind_operators, bind_systems, bind_reports,
                          bind_commands, bind_stepwise})
    bind(module);
}
