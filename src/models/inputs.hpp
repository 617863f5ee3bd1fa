#pragma once

#include <map>

#include <kacz/io/matrix_file.hpp>
#include <kacz/solvers/schedule.hpp>
#include <kacz/spaces/periodic_function.hpp>

namespace kacz::detail {

/// Objects in memory. An option whose text is one of their names takes the object in place of a file or an expression.
struct Inputs {
  std::map<std::string, std::variant<MatrixFile, PeriodicFunction<Complex>, Schedule>> named;
  /// Changes whenever their contents may have, and so goes into a study's fingerprint.
  std::string stamp;
};

/// The object of that name and type; else null.
template <class Object>
const Object* find_input(const std::shared_ptr<const Inputs>& inputs, const std::string& name) {
  if (!inputs) return nullptr;
  const auto found = inputs->named.find(name);
  return found == inputs->named.end() ? nullptr : std::get_if<Object>(&found->second);
}

}  // namespace kacz::detail
