#pragma once

#include <fmt/format.h>

#include "core/numbers.hpp"
#include "core/text.hpp"
#include "models/realization.hpp"

// What a measure leaves uncertain about a signal.
namespace kacz::detail {

/// The position of an atom is rounded when it is scaled to the period, and so is whatever the signal compares it with.
inline void warn_of_jumps_at_atoms(const Task& task) {
  constexpr double rounding = 0x1p-48, clear = 0x1p-38;
  for (const double atom : task.context.ambient.data().atoms) {
    const Complex value = task.x(atom);
    const auto change = [&](double by) {
      return std::max(std::abs(task.x(atom - by) - value), std::abs(task.x(atom + by) - value));
    };
    const double close = change(rounding);
    if (atom == 0 || !(close > 1e-7 * (std::abs(value) + task.norm) && close > change(clear) / 100)) continue;
    return task.request.warn(fmt::format(
        "the signal jumps or has a cusp at the atom t = {:.6g}, so rounding can decide its value there, which is taken "
        "as {}",
        atom * task.request.period(), number_text(value)));
  }
}

/// Raises the floor by what the measure cannot integrate exactly of this signal.
template <Scalar S>
void account_for_measure(const Task& task, Problem<S>& problem) {
  const Measure& measure = task.context.ambient.measure;
  const bool only_moments = task.context.ambient.data().has_only_moments;
  warn_of_jumps_at_atoms(task);
  double linear = measure.integration_error(task.x), squared = measure.integration_error(squared_modulus(task.x));
  const bool lebesgue = task.context.ambient.data().is_lebesgue;
  const double height = lebesgue || !task.x.is_bounded() ? task.norm : PeriodicC<Complex>().norm(task.x);
  if (!only_moments) squared += 4 * linear * height;
  // A series carries the rounding of the signal's largest values to everywhere, also where they have next to no mass.
  const bool towers = height > 8 * task.norm;
  if (towers) {
    linear += 16 * epsilon * height;
    squared += 16 * epsilon * height * (only_moments ? height : task.norm);
  }
  if (linear + squared == 0) return;
  const double unresolved = linear + (only_moments ? std::sqrt(squared) : squared / std::max(task.norm, 1e-300));
  if (unresolved > 1e-7 * task.norm) {
    task.request.warn(fmt::format("{} this signal's integrals only to about {:.1e}",
                                  only_moments
                                      ? "the moments determine"
                                      : (towers ? "since it is far larger where there is little mass, the measure gives"
                                                : "with the mass that lies at its breaks, the measure gives"),
                                  unresolved));
  }
  problem.error = [=, error = std::move(problem.error)](const Vector<S>& state, Index step) {
    Error measured = error(state, step);
    measured.floor += linear + root_doubt(only_moments ? 0 : measured.norm, squared);
    return measured;
  };
}

}  // namespace kacz::detail
