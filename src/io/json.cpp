#include "io/json.hpp"

#include "core/numbers.hpp"

namespace kacz::detail {

Json to_json(double value) { return std::isfinite(value) ? Json(value) : Json(); }
Json to_json(Complex value) { return Json::array({to_json(value.real()), to_json(value.imag())}); }
Json to_json(const Bounds& bounds) { return Json::array({to_json(bounds.lower), to_json(bounds.upper)}); }

Json to_json(const Value& value) {
  return std::visit([](const auto& held) { return Json(held); }, value);
}

Json to_json(const Settings& settings) {
  Json object = Json::object();
  for (const auto& [name, value] : settings.values()) object[name] = to_json(value);
  return object;
}

template <Scalar S>
Json to_json(const Vector<S>& vector) {
  Json list = Json::array();
  for (const S& entry : vector) list.push_back(to_json(entry));
  return list;
}

template <Scalar S>
Json to_json(const Matrix<S>& matrix) {
  Json rows = Json::array();
  for (const auto row : matrix.rowwise()) rows.push_back(to_json(Vector<S>(row)));
  return rows;
}

std::string dump(const Json& json) { return json.dump(-1, ' ', false, Json::error_handler_t::replace); }

#define KACZ_INSTANTIATE(S)                \
  template Json to_json(const Vector<S>&); \
  template Json to_json(const Matrix<S>&);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz::detail
