#pragma once

#include <nlohmann/json.hpp>

#include <kacz/core/options.hpp>
#include <kacz/core/types.hpp>

namespace kacz::detail {

using Json = nlohmann::ordered_json;

/// The version of study files, journals and results that this release writes.
inline constexpr int file_format = 1;

/// What is not finite becomes null, a complex number [re, im], a matrix a list of rows, bounds [lower, upper].
Json to_json(double value);
Json to_json(Complex value);
Json to_json(const Bounds& bounds);
Json to_json(const Value& value);
Json to_json(const Settings& settings);
template <Scalar S>
Json to_json(const Vector<S>& vector);
template <Scalar S>
Json to_json(const Matrix<S>& matrix);

template <class T>
Json to_json(const std::optional<T>& value) {
  return value ? to_json(*value) : Json();
}

/// On one line. Bytes that are not UTF-8, as in a file name, are replaced.
std::string dump(const Json& json);

}  // namespace kacz::detail
