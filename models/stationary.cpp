#include <fmt/format.h>

#include <kacz/models/measures.hpp>
#include <kacz/models/stationary.hpp>
#include <kacz/models/system_model.hpp>

namespace kacz {
namespace {

// A self-similar measure's dimension is at most its entropy over log(1/ρ).
bool is_known_singular(const Settings& settings) {
  if (!settings.is("measure", "self-similar"))
    return settings.is("measure", "cantor") || settings.is("measure", "atoms");
  double entropy = settings.has("probabilities") ? 0 : std::log(settings.list("offsets").size());
  for (const double p : settings.has("probabilities") ? settings.list("probabilities") : std::vector<double>())
    entropy -= p > 0 ? p * std::log(p) : 0;
  return entropy < -std::log(settings.real("ratio")) - 1e-5;
}

ModelSystem build_stationary(Request& request) {
  const Settings& settings = request.settings();
  ModelSystem model{classical(exponentials(requested_measure(request)))};
  // A real signal that is not constant has a negative frequency, which a density bounded below keeps out of the span.
  const auto stall = [&request](const PeriodicFunction<Complex>& x) {
    if (!x.is_real() || !request.is_plain()) return Prediction{};
    const bool varies = std::abs(x.coefficients(0)[0]) < (1 - 1e-12) * PeriodicL2<Complex>().norm(x);
    return varies ? Prediction{Rate{Rate::Kind::stalled}} : Prediction{};
  };
  if (settings.is("measure", "lebesgue") || (settings.has("lebesgue") && settings.real("lebesgue") > 0)) {
    model.theorems = {
        "The measure's density has an integrable logarithm, so the sequence does not span L2(mu) (Szego), and is not "
        "effective."};
    model.prediction = stall;
  } else if (is_known_singular(settings)) {
    model.theorems = {
        "The measure is singular, so the sequence spans L2(mu) and is effective (Kwapien and Mycielski)."};
  } else if (settings.is("measure", "poisson")) {
    const double r = settings.real("shape");
    model.theorems = {
        "The sequence spans only the functions without negative frequencies, not all of L2(mu).",
        fmt::format("On that span it is almost effective with B = r^2 = {:.6g}, and h_n = e_n - r e_(n-1).", r * r)};
    model.riesz_bounds = {(1 - r) / (1 + r), (1 + r) / (1 - r)};
    model.prediction = stall;
  }
  return model;
}

Model stationary_in(std::vector<Option> options, const std::function<ModelSystem(Request&)>& build) {
  Model model = system_model("stationary", "exp(2 pi i n t), n = 0, 1, 2, ..., in L2(mu)", Model::Space::l2,
                             std::move(options), build);
  model.run_options.clear();
  model.finite = infinite_sequence();
  model.default_steps = 1024;
  model.default_signal = "cos(2*pi*t)";
  return model;
}

}  // namespace

Model stationary_model() { return stationary_in(measure_options("cantor"), build_stationary); }

Model stationary_model(const Measure& measure) {
  return stationary_in({}, [measure](Request&) { return ModelSystem{classical(exponentials(measure))}; });
}

}  // namespace kacz
