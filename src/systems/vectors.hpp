#pragma once

#include <kacz/systems/sequence.hpp>

#include "operators/unit.hpp"
#include "spaces/measure_data.hpp"

// Below the public types, every function is complex and has the period 1.
namespace kacz::detail {

using FamilyPointer = std::shared_ptr<const Family>;

/// The space of a system.
struct Ambient {
  bool uniform = false;  ///< C; its inner products are those of Lebesgue's measure
  Measure measure = Measure::lebesgue();
  double period = 1;  ///< the user's

  const MeasureData& data() const { return MeasureData::of(measure); }
};

template <class Space>
Ambient ambient_of(const Space& space) {
  if constexpr (std::same_as<Space, MeasureL2>) {
    return {false, space.measure, space.period};
  } else {
    return {.uniform = !LebesgueL2<Space>, .period = space.period};
  }
}

/// What a computation on a system has to hand.
struct Context {
  Ambient ambient;
  int threads = 1;
  std::function<void(const std::string&)> warn = [](const std::string&) {};
};

/// v_n(t) = amplitude_n · weight(t) · exp(2πi (whole_n + shift_n) t). What is left empty is 1, or 0.
struct Waves {
  enum class Order { two_sided, one_sided, listed };

  Index size = 0;
  Order order = Order::two_sided;
  std::vector<Index> listed{};
  Eigen::ArrayXd shifts{};
  Vector<Complex> amplitudes{};
  std::optional<ComplexFunction> weight{};

  Index whole(Index n) const {
    return order == Order::listed ? listed[n] : (order == Order::one_sided ? n : frequency(n));
  }
  Complex amplitude(Index n) const { return amplitudes.size() == 0 ? 1 : amplitudes[n]; }
  void scale(const Vector<Complex>& factors) {
    amplitudes = amplitudes.size() == 0 ? factors : amplitudes.cwiseProduct(factors);
  }
};

/// v_n = height · h(· − t_n).
struct Shifts {
  Kernel kernel;
  double height = 1;
};

/// A sequence of functions: its plain definition, and whatever structure it is known to have.
class Vectors {
 public:
  Vectors(std::optional<Index> length, bool is_real) : size(length), real(is_real) {}
  virtual ~Vectors() = default;

  virtual ComplexFunction at(Index n) const = 0;
  /// The same function, for a caller that resolves it on a mesh of its own.
  virtual Probe probe(Index n) const { return probe_of(at(n)); }

  virtual std::optional<Waves> waves(Index /*count*/) const { return std::nullopt; }
  virtual std::optional<Shifts> shifts(const Points& /*points*/) const { return std::nullopt; }
  /// The Fourier series of the first `count`, or of their images under a Taper, where finding those is the quickest way
  /// to know them.
  virtual std::optional<std::vector<SampledSeries>> series(Index /*count*/, bool /*tapered*/) const {
    return std::nullopt;
  }
  /// Whether they are the Faber–Schauder hats, with their peaks at these points.
  virtual bool are_hats(const Points& /*points*/) const { return false; }
  /// Closed forms for the first `count`, or null. By default, those that follow from `waves`.
  virtual FamilyPointer family(const Context& context, Index count) const;

  const std::optional<Index> size;
  const bool real;
};

using VectorsPointer = std::shared_ptr<const Vectors>;

/// A sequence with the name under which its faults are reported.
struct Role {
  VectorsPointer vectors;
  std::string name;

  /// Runs `work`, and puts the name and n in front of whatever goes wrong.
  void blame(Index n, const std::function<void()>& work) const;
};

struct FunctionalsData {
  Role densities{};  ///< null, for none
  std::function<std::vector<Functional<Complex>::Mass>(Index n)> masses{};
  std::function<Points(Index count)> points{};  ///< where each functional is one evaluation
  std::optional<Index> size{};
  bool real = true;
};

/// The sequences that the public types are made of.
VectorsPointer callable_vectors(std::function<ComplexFunction(Index)> at, std::optional<Index> size, bool real);
/// `member` gives the function of one n, of the period 1, as one that computes many values at once.
VectorsPointer batch_vectors(std::function<Batch<Complex>(Index n)> member, bool real, double period);
VectorsPointer written_vectors(const std::string& expression, const Definitions& definitions, double period);
VectorsPointer exponential_vectors(Waves::Order order, std::function<double(Index)> shift);
VectorsPointer shifted_vectors(const Kernel& kernel, const Points& points);
VectorsPointer family_vectors(Index size, FamilyMaker family);
VectorsPointer first_vectors(const VectorsPointer& all, Index count);
VectorsPointer vectors_with_family(const VectorsPointer& plain, std::function<FamilyPointer(Index)> family);
VectorsPointer mapped_vectors(const UnitOperator& a, bool keeps_real, const VectorsPointer& from);
/// ψ_n / f_n(ψ_n).
VectorsPointer normalized_vectors(const Ambient& ambient, const FunctionalsData& functionals, const Role& psi);
VectorsPointer dual_basis_vectors(const Ambient& ambient, const Role& phi);

/// A sequence that is another one, in all but what it overrides.
class Delegating : public Vectors {
 public:
  Delegating(VectorsPointer inner, std::optional<Index> length)
      : Vectors(length, inner->real), inner_(std::move(inner)) {}

  ComplexFunction at(Index n) const override { return inner_->at(n); }
  Probe probe(Index n) const override { return inner_->probe(n); }
  std::optional<Waves> waves(Index count) const override { return inner_->waves(count); }
  std::optional<Shifts> shifts(const Points& points) const override { return inner_->shifts(points); }
  std::optional<std::vector<SampledSeries>> series(Index count, bool tapered) const override {
    return inner_->series(count, tapered);
  }
  bool are_hats(const Points& points) const override { return inner_->are_hats(points); }
  FamilyPointer family(const Context& context, Index count) const override { return inner_->family(context, count); }

 protected:
  VectorsPointer inner_;
};

/// Whether an operator takes real functions to real ones, to rounding.
bool keeps_real(const UnitOperator& a);

/// A fixed real function with modes up to that degree, to try things on.
ComplexFunction trial_function(Index degree, std::uint64_t seed = 0);

}  // namespace kacz::detail
