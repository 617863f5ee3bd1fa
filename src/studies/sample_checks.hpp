#pragma once

#include "studies/folded_samples.hpp"

namespace kacz::detail {

/// The ascending positions of the wild values: those that stand apart from their neighbours in phase by far more than
/// the others do, and by more than the curve itself varies. So is a repeated value far beyond all others, which stands
/// for "no value". Samples with error bars have none.
std::vector<Index> wild_values(const FoldedSamples& samples);

/// The stretches without a sample, as shares of the period, the longest first. Those below 1/1024 may be left out.
std::vector<double> gaps_of(const FoldedSamples& samples);

/// How well a trigonometric polynomial, fitted by least squares, predicts a new sample: the root mean square, by
/// generalised cross-validation over its degree. It is quick, and tuning comes close to it.
double least_squares_rms(const FoldedSamples& samples);

}  // namespace kacz::detail
