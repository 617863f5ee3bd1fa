#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/numbers.hpp"
#include "models/amplification.hpp"
#include "models/diagonal.hpp"
#include "models/measure_doubts.hpp"
#include "models/operator_norms.hpp"
#include "models/realization.hpp"
#include "models/repeats.hpp"
#include "spaces/sharp_points.hpp"
#include "systems/hats.hpp"
#include "systems/sampler.hpp"

// Chooses the quickest way to run a system, and measures its error in the system's own space.
namespace kacz::detail {
namespace {

constexpr Index checked_pairs = 8;  // of a structured pair

double norm_in(const Ambient& ambient, const ComplexFunction& x) {
  if (ambient.data().is_lebesgue) return x.is_real() ? PeriodicL2<double>().norm(x.real()) : UnitSpace().norm(x);
  if (ambient.data().has_only_moments || !x.is_bounded())
    return std::sqrt(std::max(ambient.measure.transform(squared_modulus(x), 1)[0].real(), 0.0));
  // A series for |x|² would bring in the rounding of whatever lies off the support.
  const Smoothness& smoothness = probe_of(x)->smoothness;
  double squared = 0;
  ambient.data().rule(smoothness, 2 * (smoothness.bandwidth + smoothness.degree), [&](Quadrature& piece) {
    squared +=
        x(piece.nodes).cwiseAbs2().dot(Eigen::Map<Vector<double>>(piece.weights.data(), std::ssize(piece.weights)));
  });
  return std::sqrt(std::max(squared, 0.0));
}

bool is_stationary(const Role& role, Index count) {
  const std::optional<Waves> waves = role.vectors ? role.vectors->waves(count) : std::nullopt;
  return waves && waves->order == Waves::Order::one_sided && !waves->weight &&
         waves->shifts.size() + waves->amplitudes.size() == 0;
}

bool wants_stationary(const Task& task, const SystemData& system) {
  const Ambient& ambient = task.context.ambient;
  constexpr Index most_tabulated = 100'000;  // in Lebesgue's measure a family measures errors to rounding
  if (!task.one_pass || task.mismatch > 0 || task.request.method() == Method::augmented || ambient.uniform ||
      (ambient.data().is_lebesgue && task.count <= most_tabulated)) {
    return false;
  }
  return is_stationary(system.functionals.densities, task.count) &&
         (system.classical || is_stationary(system.psi, task.count));
}

std::optional<AnyRealization> own_run(const Task& task, const SystemData& system) {
  if (system.own_pair.index() > 0) {
    const double defect = own_pair_defect(system, std::min(task.count, checked_pairs));
    if (defect <= closed_form_tolerance) {
      const auto* real = std::get_if<PairMaker<double>>(&system.own_pair);
      return real != nullptr ? structured_run(task, system, (*real)(task.count))
                             : structured_run(task, system, std::get<PairMaker<Complex>>(system.own_pair)(task.count));
    }
    task.request.warn(fmt::format("the structured pair is off by {:.1e} from its system, so it is set aside", defect));
  }
  if (task.points && system.psi.vectors->are_hats(*task.points))
    return structured_run(task, system, hat_pair(task.count));
  const std::optional<Learning> learning = task.points ? learning_at(system, *task.points) : std::nullopt;
  return learning ? std::optional(kernel_run(task, system, learning->kernel)) : std::nullopt;
}

// For a system without a transform.
AnyRealization realized(const Task& task, const SystemData& system) {
  if (std::optional<AnyRealization> own = own_run(task, system)) return std::move(*own);
  if (system.functionals.masses) return sampled_run(task, system);
  if (wants_stationary(task, system)) return stationary_run(task);
  const Role& densities = system.functionals.densities;
  if (task.request.method() == Method::augmented)
    return family_run(task, any_family(task.context, densities, task.count));
  if (std::optional<AnyRealization> run = series_run(task, system)) return std::move(*run);
  FamilyPointer phi = densities.vectors->family(task.context, task.count);

  if (system.classical) return phi ? family_run(task, phi) : sampled_run(task, system);
  FamilyPointer psi = phi || system.biorthogonal ? system.psi.vectors->family(task.context, task.count) : nullptr;
  if (system.biorthogonal && (phi || psi)) {
    if (!phi) phi = sampled_family(task.context, densities, task.count);
    if (!psi) psi = sampled_family(task.context, system.psi, task.count);
  }
  const ClosedProducts products = closed_products(system, task.context, task.count, phi, psi);
  const bool closed = phi && psi && (products.biorthogonal || products.entries);
  return closed ? dual_family_run(task, phi, psi, products.entries, products.doubt) : sampled_run(task, system);
}

// With y = T*x, the iterate of (Tφ, T⁻*ψ) is T⁻* of that of (φ, ψ) on y. So T⁻* is applied once for each error that is
// measured, not once for each vector.
AnyRealization transported(const Task& task, const SystemData& system) {
  const auto blamed = [](const auto& work) {
    try {
      return work();
    } catch (const InputError& error) {
      throw OptionError("transform", error.what());
    }
  };
  SystemData base = system;
  base.transform.reset();
  Task inner = task;
  inner.x = blamed([&] { return system.transform->forward.adjoint()(task.x); });
  if (task.real) inner.x = inner.x.real().to_complex();
  inner.norm = norm_in(base.ambient, inner.x);
  AnyRealization result = realized(inner, base);
  std::visit(
      [&]<Scalar S>(Realization<S>& run) {
        const auto function = [=, dual = system.transform->dual, within = run.function, error = run.problem.error](
                                  const Vector<S>& state, Index step) {
          const ComplexFunction y = within(state, step);
          return blamed([&] { return dual(with_error(y, y.resolution_error() + error(state, step).floor)); });
        };
        run.problem.error = [function, x = task.x, norm = task.norm](const Vector<S>& state, Index step) {
          if (!(state.squaredNorm() < 1e180)) return Error{infinity};
          const ComplexFunction miss = x - function(state, step);
          // Flattening drops the slivers between jumps that rounding has moved apart.
          return Error{.norm = UnitSpace().norm(flattened(miss, norm)),
                       .floor = miss.resolution_error() + 64 * epsilon * norm};
        };
        run.problem.values = [=, within = run.function, dual = system.transform->dual, real = task.real,
                              steps = task.count](const Vector<S>& state, std::span<const double> t) -> Values {
          const Vector<Complex> values = blamed([&] { return dual(within(state, steps)); })(t);
          return real ? Values(Vector<double>(values.real())) : Values(values);
        };
        run.problem.quantities.clear();
      },
      result);
  return result;
}

// Where both sides stay waves, the transform is part of their closed forms.
std::optional<SystemData> absorbed(const Task& task, const SystemData& system) {
  SystemData direct = system.spelt_out();
  if (!direct.functionals.densities.vectors->waves(task.count) || !direct.psi.vectors->waves(task.count))
    return std::nullopt;
  const Waves base = *system.functionals.densities.vectors->waves(task.count);
  if (base.shifts.size() > 0) return std::nullopt;  // under a weight they have no closed form
  direct.biorthogonal = direct.biorthogonal || (system.classical && !base.weight && base.order != Waves::Order::listed);
  return direct;
}

AnyRealization chosen_run(const Task& task, const SystemData& system) {
  if (task.request.method() != Method::dual) return realized(task, classical_twin(system, task.request.method()));
  if (!system.transform) return realized(task, system);
  const std::optional<SystemData> direct = absorbed(task, system);
  return direct ? realized(task, *direct) : transported(task, system);
}

template <Scalar S>
void measure_uniformly(const Task& task, Realization<S>& run) {
  const double roughness = probe_of(task.x)->smoothness.roughness;
  if (roughness > 1e-6 * task.norm)
    task.request.warn(fmt::format("the signal's extreme values are resolved only to {:.1e}", roughness));
  run.problem.error = [x = task.x, roughness, function = run.function, doubt = run.doubt, share = run.relative_doubt](
                          const Vector<S>& state, Index step) {
    const ComplexFunction iterate = function(state, step);
    const Distance apart = x.is_real() && iterate.is_real() ? distance(x.real(), iterate.real()) : distance(x, iterate);
    const double misplaced =
        std::isfinite(apart.sup) ? placement_doubt(*probe_of(x), *probe_of(iterate), {apart.where, apart.sup}) : 0;
    return Error{apart.sup, apart.l2,
                 std::max({x.resolution_error(), roughness, misplaced}) + (doubt ? doubt(state) : 0) +
                     (step > 0 ? share * apart.sup : 0)};
  };
}

bool is_one_pass(const Settings& settings, Index count) {
  return !repeats_list(settings, count) && (!settings.has("order") || settings.is("order", "cyclic"));
}

}  // namespace

void require_dense_gram(Index count) {
  require_memory(4 * sizeof(Complex) * std::pow(count, 2),
                 fmt::format("decomposing the Gram matrix of {} vectors", count));
}

void warn_of_diagonal(const Task& task, const std::function<Complex(Index)>& diagonal) {
  for (Index n = 0; n < task.count; ++n) {
    const std::optional<std::string> value = odd_diagonal(diagonal(n));
    if (!value) continue;
    return task.request.warn(
        fmt::format("f_n(psi_n) is {} at n = {}, where the algorithm assumes 1; the pair is taken as given{}", *value,
                    n, task.request.settings().has("normalize") ? " (--normalize rescales psi)" : ""));
  }
}

ClosedProducts closed_products(const SystemData& system, const Context& context, Index count, const FamilyPointer& phi,
                               const FamilyPointer& psi) {
  if (system.biorthogonal) return {true};
  if (!phi || !psi) return {};
  const std::optional<Waves> first = system.functionals.densities.vectors->waves(count),
                             second = first ? system.psi.vectors->waves(count) : std::nullopt;
  if (const std::optional<WaveProducts> products =
          second ? wave_products(system.ambient, *first, *second) : std::nullopt) {
    return {products->is_identity, products->is_identity ? nullptr : products->entry, products->error};
  }
  const double defect = biorthogonality_defect(*phi, *psi);
  if (defect <= closed_form_tolerance / 100) return {true, {}, defect};
  if (!system.unless_biorthogonal.empty())
    context.warn(
        fmt::format("{}: <psi_k, phi_n> is off by about {:.1e} from the identity", system.unless_biorthogonal, defect));
  return {};
}

SystemData classical_twin(const SystemData& system, Method method) {
  if (system.functionals.masses)
    throw OptionError("method",
                      fmt::format("{} steps along phi, and a point evaluation has no such vector", name(method)));
  return classical_system(system.ambient, system.spelt_out().functionals.densities);
}

Oriented oriented(Request& request, const AnySystem& system) {
  const Settings& settings = request.run_settings();
  const bool finite = request.is_finite();
  const std::optional<Index> size = system.size();
  if (finite ? !size : size.value_or(limits::steps) < request.steps()) {
    throw InputError(
        finite ? "the model is a finite list, and its system has no end: take the first pairs, or set Model::finite"
               : fmt::format("the system has {} pairs, and {} are needed", *size, request.steps()));
  }
  Oriented result{
      settings.flag("swap") ? system.data().swapped() : system.data(), {}, finite ? *size : request.steps()};
  result.system.ambient.period = request.period();
  result.context = {result.system.ambient, static_cast<int>(settings.integer("threads")),
                    [&request](const std::string& text) { request.warn(text); }};
  return result;
}

AnyProblem system_problem(Request& request, const ModelSystem& model, double mismatch) {
  const Oriented given = oriented(request, model.system);
  const SystemData& system = given.system;
  if (request.method() == Method::augmented) require_dense_gram(given.count);
  const bool uniform = system.ambient.uniform;
  const ComplexFunction x = request.signal_in(uniform ? Model::Space::c : Model::Space::l2);
  Task task{request,
            given.context,
            given.count,
            x,
            0,
            system.is_real() && x.is_real(),
            is_one_pass(request.run_settings(), given.count),
            mismatch};
  try {
    task.norm = norm_in(system.ambient, x);
  } catch (const InputError& error) {
    if (x.is_bounded()) throw;
    throw OptionError("signal", error.what());
  }
  const Settings& settings = request.run_settings();
  const bool repeats = repeats_list(settings, given.count);
  if (repeats && settings.has("steps") && !system.functionals.masses) {
    request.warn(fmt::format(
        "the list has {} pairs, and the steps after those repeat it, so the error cannot fall below the distance from "
        "its span{}",
        given.count,
        request.settings().has("modes") ? "; --modes makes it longer"
                                        : (request.settings().has("length") ? "; --length makes it longer" : "")));
  }
  if (system.functionals.points) task.points = system.functionals.points(given.count);

  const auto finish = [&]<Scalar S>(Realization<S>&& run) -> AnyProblem {
    Problem<S>& problem = run.problem;
    uniform ? measure_uniformly(task, run) : account_for_measure(task, problem);
    if (run.amplification > 0) account_for_amplification(request, problem, run.amplification, task.norm);
    if (run.resolved && *run.resolved < std::min(given.count, system.ambient.measure.dimension().value_or(given.count)))
      account_for_dropped_directions(request, problem, *run.resolved);
    problem.signal = x.real();
    if (!x.is_real()) problem.signal_imaginary = x.imag();
    problem.support = system.ambient.measure.support();
    problem.threshold = model.threshold;
    problem.optimal_schedule = model.optimal_schedule;
    if (task.points && request.run_settings().is("order", "weighted")) problem.weights = task.points->cell_widths();
    if (model.prediction && mismatch == 0) {
      Prediction prediction = model.prediction(x);
      // A power of n is about new vectors, and a repeated list brings none.
      for (std::optional<Rate>* rate : {&prediction.rate, &prediction.rate_l2}) {
        if (repeats && *rate && (*rate)->kind == Rate::Kind::algebraic) rate->reset();
      }

      std::tie(problem.theory, problem.theory_l2, problem.predicted_l2) =
          std::tie(prediction.rate, prediction.rate_l2, prediction.l2);
    }
    return std::move(problem);
  };
  return std::visit(finish, chosen_run(task, system));
}

}  // namespace kacz::detail
