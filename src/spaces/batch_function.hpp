#pragma once

#include "spaces/tabulated.hpp"

// Functions of the period 1 that are known by their values alone, and for which each call costs as much as hundreds of
// values. `period` only serves the error messages.
namespace kacz::detail {

/// The function, resolved. It may have poles.
ComplexFunction batch_function(const Batch<Complex>& f, bool real, double period);

/// The function with its breaks and poles, for a caller that resolves it on a mesh of its own.
Probe batch_probe(const Batch<Complex>& f, double period);

/// Its series from n samples, for an even n, if its modes lie within a band that wide. The band is sought around the
/// mean frequency times `centring`.
std::optional<SampledSeries> batch_series(const Batch<Complex>& f, Index n, double centring);

}  // namespace kacz::detail
