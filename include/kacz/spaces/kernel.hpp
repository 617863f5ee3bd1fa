#pragma once

#include <kacz/spaces/periodic_function.hpp>

namespace kacz {

namespace detail {
struct KernelData;
}

/// The function h of the learning process: real, of period 1, with h(0) = 1. Each ĥ_k below is up to the factor that
/// makes h(0) = 1.
class Kernel {
 public:
  /// ĥ_k = 1 for |k| ≤ degree.
  static Kernel dirichlet(Index degree);
  /// ĥ_k = 1 − |k| / (degree + 1) for |k| ≤ degree.
  static Kernel fejer(Index degree);
  /// ĥ_k = r^|k|, for 0 < r < 1.
  static Kernel poisson(double r);
  /// h(t) = exp(κ (cos 2πt − 1)), for κ > 0.
  static Kernel von_mises(double kappa);
  /// h(t) = max(0, 1 − |t| / width), for 0 < width ≤ 1/2.
  static Kernel hat(double width);
  /// ĥ_0 = 1 and ĥ_k = |k|^(−2 order): a Bernoulli polynomial.
  static Kernel spline(int order);
  /// One of the families above.
  struct Kind {
    std::string name;              ///< as on the command line, such as "von-mises"
    std::string parameter;         ///< what its shape is
    double usual_shape;            ///< the default of --shape
    std::vector<double> shapes;    ///< those worth trying on data, from wide to narrow
    Kernel (*make)(double shape);  ///< builds the kernel of a shape
  };

  /// All of them.
  static const std::vector<Kind>& kinds();
  /// The one of that name. Throws an InputError for any other.
  static const Kind& kind(const std::string& name);

  /// One of the above by its command-line name, such as "von-mises", and its parameter.
  static Kernel named(const std::string& name, double shape);
  /// Any function with h(0) = 1, scaled to period 1. It need not be even or positive definite.
  explicit Kernel(const PeriodicFunction<double>& h);

  /// h(t).
  double operator()(double t) const;
  /// ĥ_0, …, ĥ_degree.
  Vector<Complex> spectrum(Index degree) const;
  /// The degree beyond which the spectrum is zero or below rounding, if there is one.
  std::optional<Index> degree() const;
  /// The k in 0, …, degree with ĥ_k = 0. The modes ±k are never learned.
  std::vector<Index> unlearned_modes(Index degree) const;
  /// h as a function.
  PeriodicFunction<double> function() const;

 private:
  friend struct detail::KernelData;
  explicit Kernel(detail::KernelData data);

  std::shared_ptr<const detail::KernelData> data_;
};

}  // namespace kacz
