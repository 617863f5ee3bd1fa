#include <algorithm>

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

  throw InputError(detail::unknown("model", name, detail::names_in(models)));
}

}  // namespace kacz
