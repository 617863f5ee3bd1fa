#pragma once

#include "spaces/tabulated.hpp"

// A change of variable t = g(s) that slows to a halt at both ends of the period. The map f ↦ √g′ · f ∘ g keeps inner
// products, and takes a function that is smooth within the period to one that is smooth and periodic, to rounding.
namespace kacz::detail {

/// That map. It remembers g on the last points, since the members of a sequence are sampled on the same ones.
class Taper {
 public:
  /// The result refers to this object, and so is for one thread.
  Batch<Complex> operator()(Batch<Complex> f);

 private:
  std::vector<double> s_;
  std::vector<double> t_;
  Eigen::ArrayXd roots_;  // of g′
};

/// The image of a bounded function.
ComplexFunction tapered(const ComplexFunction& f);

/// Closer than this to an end of the period, an image keeps too few digits of the function's values.
inline constexpr double taper_blind_spot = 1e-5;

/// The values of a function, from its image.
Vector<Complex> untapered_values(const ComplexFunction& image, std::span<const double> t);

}  // namespace kacz::detail
