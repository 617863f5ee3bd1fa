#include <kacz/core/error.hpp>
#include <kacz/frames/augmented_pair.hpp>
#include <kacz/models/vectors.hpp>

#include "analysis/exact_sweep.hpp"
#include "analysis/margins.hpp"
#include "models/amplification.hpp"
#include "models/diagonal.hpp"
#include "models/repeats.hpp"

namespace kacz {
namespace {

template <Scalar S>
DensePair<S> oriented(Request& request, const DensePair<S>& pair) {
  const DensePair<S> turned = request.run_settings().flag("swap") ? pair.swapped() : pair;
  return request.method() == Method::dual ? turned : DensePair<S>(turned.phi());
}

// What the pair that a request asks for stands for.
detail::ExactPair exact_pair_for(const Request& request, const VectorSystem& system) {
  detail::ExactPair exact =
      system.exact ? *system.exact : std::visit([](const auto& pair) { return detail::exact_pair(pair); }, system.pair);
  exact.relax = request.relax();
  if (request.run_settings().flag("swap")) exact = exact.swapped();
  return request.method() == Method::dual ? exact : exact.alone();
}

template <Scalar S>
DensePair<S> pair_from(const MatrixFile& phi, const std::optional<MatrixFile>& psi, bool normalize) {
  if (!psi) return DensePair<S>(phi.dense<S>());
  const DensePair<S> pair(phi.dense<S>(), psi->dense<S>());
  return normalize ? pair.normalized() : pair;
}

template <Scalar S>
void warn_of_diagonal(Request& request, const DensePair<S>& pair) {
  const Vector<S> diagonal = pair.diagonal();
  for (Index n = 0; n < pair.size(); ++n) {
    if (pair.phi().row(n).isZero(0)) {
      request.warn(fmt::format("row {} of phi is zero, and measures nothing", n + 1));
      return;
    }
    const std::optional<std::string> value = detail::odd_diagonal(diagonal[n]);
    if (!value) continue;
    request.warn(
        fmt::format("<psi, phi> is {} in row {}, where the algorithm assumes 1; the pair is taken as given "
                    "(--normalize rescales psi)",
                    *value, n + 1));
    return;
  }
}

// What theory says of the run, where that costs little beside it.
template <Scalar S>
void add_theory(const Request& request, const DensePair<S>& pair, const detail::ExactPair& exact, Problem<S>& problem) {
  const Settings& settings = request.run_settings();
  const Index d = pair.dimension();
  if (request.noise_size() > 0 || request.is_refined() || d > 256 || pair.size() * d * d > 100'000'000) return;
  if (settings.is("order", "random") || settings.is("order", "weighted")) {
    const DensePair<S> relaxed(pair.phi(), settings.real("relax") * pair.psi());
    problem.quantities["lambda"] =
        1 - random_contraction(relaxed, settings.is("order", "weighted") ? problem.weights : std::vector<double>());
  } else if (settings.is("order", "cyclic") && detail::repeats_list(settings, pair.size())) {
    const auto [verdict, rank, sharp] = detail::judge(pair, exact, detail::cursory);
    if (verdict.effective && verdict.rate_bounds.upper >= 1) problem.theory = {Rate::Kind::geometric};
    if (verdict.effective && sharp && verdict.rate > 0 && verdict.rate_bounds.upper < 1)
      problem.theory = {Rate::Kind::geometric, verdict.rate};
    if (verdict.radius_bounds.lower > 1) problem.theory = {Rate::Kind::diverging};
  }
}

template <Scalar S>
Problem<S> problem_of(Request& request, const DensePair<S>& given, const detail::ExactPair& exact,
                      std::vector<double> weights, const std::optional<MatrixFile>& file) {
  const Index d = given.dimension();
  const Vector<S> x =
      file ? file->vector<S>() : Vector<S>(Random(request.seed(), "signal").matrix<S>(d, 1).normalized());
  if (x.size() != d) {
    throw OptionError("signal-file", fmt::format("the signal has {} entries, but the vectors have {}", x.size(), d));
  }
  const double norm = x.stableNorm();
  if (norm > 1e140 || (norm > 0 && norm < 1e-140)) {
    throw OptionError("signal-file", "the signal's norm is outside [1e-140, 1e140]: rescale it");
  }

  const DensePair<S> pair = oriented(request, given);
  warn_of_diagonal(request, pair);
  if (weights.empty()) {
    for (const auto row : pair.phi().rowwise()) weights.push_back(row.squaredNorm());
  }
  Problem<S> problem{
      .pair = std::make_shared<DensePair<S>>(pair),
      .measurements = [b = pair.measure_all(x)](Index n) { return b[n]; },
      .error = [x](const Vector<S>& state, Index) { return Error{(x - state.tail(x.size())).stableNorm()}; },
      .values = [d](const Vector<S>& state, std::span<const double>) { return Vector<S>(state.tail(d)); },
      .signal_vector = x,
      .weights = std::move(weights)};
  if (request.method() == Method::augmented) {
    const auto augmented = std::make_shared<AugmentedPair<S>>(pair.phi());
    problem.pair = augmented;
    detail::account_for_amplification(request, problem, augmented->amplification(), norm);
    if (augmented->rank() < std::min(pair.size(), d)) {
      const auto span = detail::ExactSweep(exact, detail::thorough).span(false);
      if (!span || span->rank > augmented->rank())
        detail::account_for_dropped_directions(request, problem, augmented->rank());
    }
  } else if (norm > 0) {
    add_theory(request, pair, exact, problem);
  }
  return problem;
}

AnyProblem system_problem(Request& request, VectorSystem system) {
  const detail::ExactPair exact = exact_pair_for(request, system);
  const std::optional<MatrixFile> file =
      request.run_settings().has("signal-file") ? std::optional(request.signal_file()) : std::nullopt;
  if (const auto* real = std::get_if<DensePair<double>>(&system.pair); real != nullptr && file && file->is_complex()) {
    system.pair = DensePair<Complex>(real->phi().cast<Complex>(), real->psi().cast<Complex>());
  }
  return std::visit(
      [&](const auto& pair) -> AnyProblem { return problem_of(request, pair, exact, std::move(system.weights), file); },
      system.pair);
}

template <Scalar S>
Findings findings_of(Request& request, const DensePair<S>& given, const detail::ExactPair& exact) {
  // Up to here the margins take a few seconds.
  constexpr Index largest_dimension = 256;
  constexpr double most_work = 1e8;
  const DensePair<S> pair = oriented(request, given);
  warn_of_diagonal(request, pair);
  PairFindings<S> found = detail::analyze_exact_pair(pair, exact);
  const Settings& settings = request.run_settings();
  const bool quick = pair.dimension() <= largest_dimension &&
                     std::pow(pair.dimension(), 2) * static_cast<double>(pair.size()) <= most_work;
  if (settings.is("extras", "all") || (quick && !settings.is("extras", "none")))
    found.margins = detail::margins_of(pair, exact, found.verdict, static_cast<int>(settings.integer("threads")));
  return {std::move(found)};
}

}  // namespace

VectorSystem VectorSystem::from_files(const MatrixFile& phi, const std::optional<MatrixFile>& psi, bool normalize) {
  VectorSystem system = phi.is_complex() || (psi && psi->is_complex())
                            ? VectorSystem{pair_from<Complex>(phi, psi, normalize)}
                            : VectorSystem{pair_from<double>(phi, psi, normalize)};
  detail::ExactPair exact = std::visit([](const auto& pair) { return detail::exact_pair(pair); }, system.pair);
  const auto written = [](const MatrixFile& file) {
    return [text = file.text](const detail::EntrySink& sink) { text->read(sink); };
  };
  if (phi.text) exact.phi = written(phi);
  if (psi && psi->text) exact.psi = written(*psi);
  exact.normalized = normalize;
  system.exact = std::make_shared<const detail::ExactPair>(psi ? exact : exact.alone());
  return system;
}

Model vector_model(std::string name, std::string summary, std::vector<Option> options,
                   const std::function<VectorSystem(Request&)>& build) {
  const auto analyze = [build](Request& request) {
    const VectorSystem system = build(request);
    const detail::ExactPair exact = exact_pair_for(request, system);
    return std::visit([&](const auto& pair) { return findings_of(request, pair, exact); }, system.pair);
  };
  return {.name = std::move(name),
          .summary = std::move(summary),
          .space = Model::Space::vectors,
          .options = std::move(options),
          .methods = {Method::dual, Method::classical, Method::augmented},
          .swappable = true,
          .default_signal = "random",
          .problem = [build](Request& request) { return system_problem(request, build(request)); },
          .analyze = analyze,
          .analyzes_steps = true};
}

}  // namespace kacz
