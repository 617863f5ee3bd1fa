#include <kacz/core/error.hpp>
#include <kacz/models/families.hpp>

#include "models/amplification.hpp"
#include "models/realization.hpp"

namespace kacz {

Weight bounded_weight(const PeriodicFunction<double>& w) {
  const auto rule = [w](const PeriodicFunction<double>& x, double frequency, int power) {
    Quadrature result = (x * w).quadrature(frequency);
    const Vector<double> values = w(result.nodes);
    for (Index i = 0; i < values.size(); ++i) result.weights[i] *= std::pow(values[i], power);
    return result;
  };
  return {.value = w, .rule = rule, .resolution_error = w.resolution_error()};
}

std::shared_ptr<const Family> weighted_family(Index modes, Weight weight) {
  using Function = PeriodicFunction<double>;
  if (modes < 0 || !weight.value) throw InputError("a weighted family needs a weight, and modes of 0 or more");
  const Function* known = weight.value.target<Function>();
  Function w = known != nullptr && known->period() == 1
                   ? *known
                   : (weight.bounded ? Function(weight.value) : Function::square_integrable(weight.value));
  if (weight.resolution_error > w.resolution_error())
    w = detail::with_error(w.to_complex(), weight.resolution_error).real();
  return detail::wave_family({}, {.size = 2 * modes + 1, .weight = w.to_complex()});
}

Model biorthogonal_model(std::string name, std::string summary, std::vector<Option> options,
                         const std::function<BiorthogonalSystem(Request&)>& build) {
  return system_model(
      std::move(name), std::move(summary), Model::Space::l2, std::move(options), [build](Request& request) {
        using Functions = Sequence<PeriodicL2<Complex>>;
        const BiorthogonalSystem given = build(request);
        const std::shared_ptr<const Family> phi = given.phi ? given.phi() : nullptr;
        if (!phi) throw InputError("a biorthogonal system needs its family phi");
        const FamilyMaker psi = given.psi ? given.psi : []() -> detail::FamilyPointer {
          throw InputError("this system has no family psi");
        };
        detail::SystemData data =
            System<PeriodicL2<Complex>>(
                Functions::from_family({}, phi->size(), [phi] { return detail::FamilyPointer(phi); }),
                Functions::from_family({}, phi->size(), psi))
                .data();
        data.unless_biorthogonal = "the two families are not biorthogonal, and are taken as they are";
        const auto prediction = [&request, theory = given.theory](const PeriodicFunction<Complex>& x) {
          const bool applies =
              theory && request.method() == Method::dual && request.is_plain() && x.is_real() && x.is_bounded();
          return Prediction{applies ? theory(x.real()) : std::nullopt};
        };
        return ModelSystem{AnySystem(std::make_shared<const detail::SystemData>(std::move(data))), given.theorems,
                           given.riesz_bounds, prediction};
      });
}

Problem<Complex> family_problem(Request& request, const std::shared_ptr<const Family>& phi,
                                const PeriodicFunction<double>& x, double norm) {
  const detail::Task task{request, {}, phi->size(), x.to_complex(), norm, false};
  auto run = std::get<detail::Realization<Complex>>(detail::family_run(task, phi));
  detail::account_for_amplification(request, run.problem, std::max(run.amplification, 1.0), norm);
  run.problem.signal = x;
  return std::move(run.problem);
}

}  // namespace kacz
