#pragma once

#include "studies/folded_samples.hpp"

namespace kacz::detail {

/// The ascending positions of the wild values: those that stand apart from their neighbours in phase by far more than
/// the others do, and by more than the curve itself varies. Samples with error bars have none.
std::vector<Index> wild_values(const FoldedSamples& samples);

/// The longest stretch of the period without a sample, as a share of it. One below 1/1024 may be given as 0.
double widest_gap(const FoldedSamples& samples);

/// How well a trigonometric polynomial, fitted by least squares, predicts a new sample: the root mean square, by
/// generalised cross-validation over its degree. It is quick, and tuning comes close to it.
double least_squares_rms(const FoldedSamples& samples);

}  // namespace kacz::detail
