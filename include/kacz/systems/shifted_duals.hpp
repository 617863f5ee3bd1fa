#pragma once

#include <kacz/systems/system.hpp>

// For the model `kadec`: exponentials of the frequencies k + shift, with duals that are known in closed form.
namespace kacz::detail {

/// The dual where only the 2K + 1 frequencies of this list are shifted. The shifts are in pair order.
Sequence<PeriodicL2<Complex>> section_dual(const Eigen::ArrayXd& shifts);

/// The first exponentials of the frequencies k − ε sign k, for a `shift` ε < 1/4, with the dual of the whole sequence.
AnySystem with_inward_dual(const Sequence<PeriodicL2<Complex>>& phi, double shift);

}  // namespace kacz::detail
