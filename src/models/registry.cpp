#include <algorithm>

#include <fmt/format.h>

#include <kacz/kacz.hpp>

#include "core/text.hpp"

namespace kacz {

const std::vector<Model>& built_in_models() {
  static const std::vector<Model> models{
      matrix_model(),        //
      gaussian_model(),      //
      paley_wiener_model(),  //
      kadec_model(),         //
      babenko_model(),       //
      faber_model(),         //
      fourier_model(),       //
      stationary_model(),    //
      learning_model(),      //
      formula_model(),       //
  };
  return models;
}

const Model& find_model(const std::string& name, const std::vector<Model>& models) {
  const auto found = std::ranges::find(models, name, &Model::name);
  if (found != models.end()) return *found;

  for (const Model& model : models) {
    for (const Option& option : model.options) {
      if (std::ranges::count(option.choices, name) == 0) continue;
      throw InputError(
          fmt::format("unknown model '{0}'; did you mean '{1}', with --{2} {0}?", name, model.name, option.name));
    }
  }
  throw InputError(detail::unknown("model", name, detail::names_in(models)));
}

}  // namespace kacz
