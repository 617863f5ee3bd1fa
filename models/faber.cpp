#include <algorithm>

#include <kacz/models/faber.hpp>
#include <kacz/models/system_model.hpp>

namespace kacz {
namespace {

ModelSystem build_faber(Request& request) {
  const auto prediction = [&request](const PeriodicFunction<Complex>& x) {
    const Rate rate{Rate::Kind::algebraic, 2};
    // A signal of high degree is rough to a run that has not passed it.
    const Index degree = x.degree().value_or(0);
    return request.is_plain() && degree > 0 && degree <= std::max<Index>(64, request.steps() / 16)
               ? Prediction{rate, rate}
               : Prediction{};
  };
  return {.system = faber_schauder(),
          .theorems = {"The hats are a Schauder basis of C (Faber, Schauder), so the pair is effective.",
                       "x_n interpolates x linearly, so the map from x to x_n has norm 1.",
                       "After n = 2^j steps the error is at most sup |x''| / (8 n^2), for period 1."},
          .prediction = prediction,
          .partial_sum_norm = [](Index) { return 1.0; }};
}

}  // namespace

Model faber_model() {
  Model model =
      system_model("faber", "The Faber-Schauder hats in C, with point evaluations", Model::Space::c, {}, build_faber);
  model.methods = {Method::dual};
  model.swappable = false;
  model.finite = infinite_sequence();
  model.default_steps = 4096;
  return model;
}

}  // namespace kacz
