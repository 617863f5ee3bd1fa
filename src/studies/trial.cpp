#include "studies/trial.hpp"

#include "core/numbers.hpp"
#include "io/json.hpp"
#include "studies/run_settings.hpp"

namespace kacz::detail {
namespace {

// JSON has finite numbers only. In a journal, null is +∞, and the other two are words.
Json stored(double value) {
  return std::isnan(value) ? Json("nan") : (value == -infinity ? Json("-inf") : Json(value));
}

Json stored(const std::vector<double>& values) {
  Json list = Json::array();
  for (const double value : values) list.push_back(stored(value));
  return list;
}

double number(const Json& json) {
  if (json == "nan" || json == "-inf") return json == "nan" ? not_a_number : -infinity;
  return json.is_null() ? infinity : json.get<double>();
}

std::vector<double> numbers(const Json& list) {
  std::vector<double> values;
  for (const Json& item : list) values.push_back(number(item));
  return values;
}

Json theory_json(const std::optional<Rate>& rate) {
  return rate ? Json{{"kind", name(rate->kind)}, {"value", to_json(rate->value)}} : Json();
}

std::optional<Rate> theory_from(const Json& json) {
  for (int kind = 0; !json.is_null() && kind <= static_cast<int>(Rate::Kind::logarithmic); ++kind) {
    const Rate rate{static_cast<Rate::Kind>(kind),
                    json.at("value").is_null() ? not_a_number : json.at("value").get<double>()};
    if (json.at("kind").get<std::string>() == name(rate.kind)) return rate;
  }
  return std::nullopt;
}

}  // namespace

Trial to_trial(Index task, const RunResult& result) {
  Trial trial{task,
              {},
              result.engine,
              result.steps,
              result.curve,
              result.error,
              result.error_l2,
              result.error_floor,
              result.theory,
              result.theory_l2,
              result.quantities,
              result.warnings,
              result.seconds};
  const Settings settings = run_settings(result);
  if (settings.has("target")) {
    trial.quantities["steps_to_target"] =
        result.steps_to_target ? static_cast<double>(*result.steps_to_target) : infinity;
  }
  for (Index i = 0; settings.has("eval") && i < std::ssize(settings.list("eval")); ++i) {
    const Complex value = std::visit([i](const auto& values) { return Complex(values[i]); }, result.values);
    trial.quantities["value_" + std::to_string(i + 1)] = value.real();
    if (result.values.index() == 1) trial.quantities["value_" + std::to_string(i + 1) + "_imaginary"] = value.imag();
  }
  return trial;
}

std::string encode(const Trial& trial) {
  Json json{{"task", trial.task},
            {"failure", trial.failure},
            {"engine", trial.engine},
            {"steps", trial.steps},
            {"error", stored(trial.error)},
            {"error_floor", stored(trial.error_floor)},
            {"curve",
             {{"step", trial.curve.step},
              {"error", stored(trial.curve.error)},
              {"error_l2", stored(trial.curve.error_l2)},
              {"predicted_l2", stored(trial.curve.predicted_l2)}}},
            {"theory", theory_json(trial.theory)},
            {"theory_l2", theory_json(trial.theory_l2)},
            {"quantities", Json::object()},
            {"warnings", trial.warnings},
            {"seconds", {trial.seconds.setup, trial.seconds.solve, trial.seconds.measure}}};
  if (trial.error_l2) json["error_l2"] = stored(*trial.error_l2);
  for (const auto& [name, value] : trial.quantities) json["quantities"][name] = stored(value);
  return dump(json) + '\n';
}

std::optional<Trial> decode(std::string_view line) {
  try {
    const Json json = Json::parse(line);
    const Json &curve = json.at("curve"), &seconds = json.at("seconds");
    Trial trial{.task = json.at("task").get<Index>(),
                .failure = json.at("failure").get<std::string>(),
                .engine = json.at("engine").get<std::string>(),
                .steps = json.at("steps").get<Index>(),
                .curve = {curve.at("step").get<std::vector<Index>>(), numbers(curve.at("error")),
                          numbers(curve.at("error_l2")), numbers(curve.at("predicted_l2"))},
                .error = number(json.at("error")),
                .error_l2 = json.contains("error_l2") ? std::optional(number(json.at("error_l2"))) : std::nullopt,
                .error_floor = number(json.at("error_floor")),
                .theory = theory_from(json.at("theory")),
                .theory_l2 = theory_from(json.at("theory_l2")),
                .warnings = json.at("warnings").get<std::vector<std::string>>(),
                .seconds = {number(seconds.at(0)), number(seconds.at(1)), number(seconds.at(2))}};
    for (const auto& item : json.at("quantities").items()) trial.quantities[item.key()] = number(item.value());
    const std::size_t length = trial.curve.step.size();
    const bool whole = trial.curve.error.size() == length &&
                       trial.curve.error_l2.size() == (trial.error_l2 ? length : 0) &&
                       (trial.curve.predicted_l2.empty() || trial.curve.predicted_l2.size() == length);
    return whole ? std::optional(std::move(trial)) : std::nullopt;
  } catch (const Json::exception&) {
    return std::nullopt;
  }
}

}  // namespace kacz::detail
