#pragma once

#include <kacz/models/model.hpp>

namespace kacz {

/// The learning process in C: f_n(x) = x(t_n) and ψ_n = h(· − t_n).
Model learning_model();

/// The options --kernel, --shape and --kernel-expression.
std::vector<Option> kernel_options();
/// The kernel that they describe.
Kernel requested_kernel(const Request& request);

/// The option --threshold. A model that takes it passes its value on as the threshold of its Problem or ModelSystem.
Option threshold_option();

}  // namespace kacz
