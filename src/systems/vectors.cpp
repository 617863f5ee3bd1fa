#include "systems/vectors.hpp"

#include <mutex>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/random.hpp>

#include "core/numbers.hpp"
#include "systems/families.hpp"

namespace kacz::detail {
namespace {

class CallableVectors final : public Vectors {
 public:
  CallableVectors(std::function<ComplexFunction(Index)> element, std::optional<Index> length, bool is_real)
      : Vectors(length, is_real), element_(std::move(element)) {}

  ComplexFunction at(Index n) const override { return element_(n); }

 private:
  std::function<ComplexFunction(Index)> element_;
};

class ExponentialVectors final : public Vectors {
 public:
  ExponentialVectors(Waves::Order order, std::function<double(Index)> shift)
      : Vectors({}, false), order_(order), shift_(std::move(shift)) {}

  ComplexFunction at(Index n) const override {
    const Index whole = Waves{.order = order_}.whole(n);
    const double shift = shift_ ? checked_shift(n) : 0;
    if (shift == 0) {
      return ComplexFunction::from_coefficients(
          Vector<Complex>::Unit(2 * std::abs(whole) + 1, std::abs(whole) + whole));
    }
    const double rate = static_cast<double>(whole) + shift;
    return Representation<Complex>::wrap(std::make_shared<Formula<Complex>>(
        [rate](double u) { return std::polar(1.0, 2 * pi * rate * u); },
        Smoothness{.bandwidth = std::abs(rate), .singularities = {-0.5}, .jumps = {-0.5}}));
  }

  std::optional<Waves> waves(Index count) const override {
    Waves found{count, order_};
    if (shift_) found.shifts = Eigen::ArrayXd::NullaryExpr(count, [this](Index n) { return checked_shift(n); });
    return found;
  }

 private:
  double checked_shift(Index n) const {
    const double shift = shift_(n);
    if (!std::isfinite(shift)) throw InputError(fmt::format("the shift of frequency {} is not finite", n));
    return shift;
  }

  Waves::Order order_;
  std::function<double(Index)> shift_;
};

class ShiftedVectors final : public Vectors {
 public:
  ShiftedVectors(Kernel kernel, Points points)
      : Vectors(points.size(), true), kernel_(std::move(kernel)), points_(std::move(points)) {}

  ComplexFunction at(Index n) const override {
    std::call_once(resolved_, [this] { function_ = kernel_.function(); });
    return function_->shifted(points_[n]).to_complex();
  }

  std::optional<Shifts> shifts(const Points& points) const override {
    return points.size() <= points_.size() && points == points_.first(points.size()) ? std::optional(Shifts{kernel_})
                                                                                     : std::nullopt;
  }

 private:
  Kernel kernel_;
  Points points_;
  mutable std::once_flag resolved_;
  mutable std::optional<PeriodicFunction<double>> function_;
};

void require_family_of(Index count, const FamilyPointer& family) {
  if (family && family->size() == count) return;
  throw InputError(
      fmt::format("a family of {} functions was expected, and one of {} was made", count, family ? family->size() : 0));
}

// Closed forms from outside the library are checked first.
FamilyPointer trusted(FamilyPointer family, const Vectors* plain, const Context& context, Index count) {
  require_family_of(count, family);
  const double defect = family_defect(*family, plain, context.ambient, spot_indices(count));
  if (defect <= closed_form_tolerance) return family;
  context.warn(
      fmt::format("a family's closed forms are off by {:.1e} from its functions, so they are set aside", defect));
  return nullptr;
}

class FamilyVectors final : public Vectors {
 public:
  FamilyVectors(Index length, FamilyMaker make) : Vectors(length, false), make_(std::move(make)) {}

  ComplexFunction at(Index n) const override { return synthesize(*made(), Vector<Complex>::Unit(made()->size(), n)); }

  FamilyPointer family(const Context& context, Index count) const override {
    return count == *size ? trusted(made(), nullptr, context, count) : nullptr;
  }

 private:
  const FamilyPointer& made() const {
    const std::scoped_lock lock(mutex_);
    if (!family_) family_ = make_();
    require_family_of(*size, family_);
    return family_;
  }

  FamilyMaker make_;
  mutable std::mutex mutex_;
  mutable FamilyPointer family_;
};

class VectorsWithFamily final : public Delegating {
 public:
  VectorsWithFamily(const VectorsPointer& plain, std::function<FamilyPointer(Index)> make)
      : Delegating(plain, plain->size), make_(std::move(make)) {}

  FamilyPointer family(const Context& context, Index count) const override {
    const FamilyPointer own = trusted(make_(count), inner_.get(), context, count);
    return own ? own : inner_->family(context, count);
  }

 private:
  std::function<FamilyPointer(Index)> make_;
};

class MappedVectors final : public Vectors {
 public:
  MappedVectors(UnitOperator a, bool is_real, VectorsPointer from)
      : Vectors(from->size, is_real && from->real), a_(std::move(a)), from_(std::move(from)) {}

  ComplexFunction at(Index n) const override { return a_(from_->at(n)); }

  std::optional<Waves> waves(Index count) const override {
    const UnitOperator::Known& known = a_.known();
    std::optional<Waves> found = known.multiplier || known.symbol ? from_->waves(count) : std::nullopt;
    if (!found) return found;
    if (known.multiplier) {
      found->weight = found->weight ? *found->weight * *known.multiplier : *known.multiplier;
      return found;
    }
    const std::optional<FrequencyRange> range = frequency_range(*found);
    if (found->weight || found->shifts.size() > 0 || !range) return std::nullopt;
    const Vector<Complex> factors = known.symbol->values(range->degree());
    found->scale(
        Vector<Complex>::NullaryExpr(count, [&](Index n) { return factors[range->degree() + found->whole(n)]; }));
    return found;
  }

 private:
  UnitOperator a_;
  VectorsPointer from_;
};

}  // namespace

FamilyPointer Vectors::family(const Context& context, Index count) const {
  std::optional<Waves> found = waves(count);
  return found ? wave_family(context.ambient, std::move(*found)) : nullptr;
}

void Role::blame(Index n, const std::function<void()>& work) const {
  try {
    work();
  } catch (const OptionError&) {
    throw;
  } catch (const InputError& error) {
    throw OptionError(name, fmt::format("at n = {}, {}", n, error.what()));
  }
}

VectorsPointer callable_vectors(std::function<ComplexFunction(Index)> at, std::optional<Index> size, bool real) {
  return std::make_shared<CallableVectors>(std::move(at), size, real);
}

VectorsPointer exponential_vectors(Waves::Order order, std::function<double(Index)> shift) {
  return std::make_shared<ExponentialVectors>(order, std::move(shift));
}

VectorsPointer shifted_vectors(const Kernel& kernel, const Points& points) {
  return std::make_shared<ShiftedVectors>(kernel, points);
}

VectorsPointer family_vectors(Index size, FamilyMaker family) {
  return std::make_shared<FamilyVectors>(size, std::move(family));
}

VectorsPointer first_vectors(const VectorsPointer& all, Index count) {
  return std::make_shared<Delegating>(all, count);
}

VectorsPointer vectors_with_family(const VectorsPointer& plain, std::function<FamilyPointer(Index)> family) {
  return std::make_shared<VectorsWithFamily>(plain, std::move(family));
}

VectorsPointer mapped_vectors(const UnitOperator& a, bool keeps_real, const VectorsPointer& from) {
  return std::make_shared<MappedVectors>(a, keeps_real, from);
}

bool keeps_real(const UnitOperator& a) {
  if (a.known().multiplier && a.known().multiplier->is_real()) return true;
  if (const auto& symbol = a.known().symbol) {
    const Vector<Complex> factors = symbol->values(4096);
    return (factors - factors.reverse().conjugate()).norm() <= 16 * epsilon * factors.norm();
  }
  const ComplexFunction image = a(trial_function(32));
  return PeriodicL2<double>().norm(image.imag()) <= 64 * epsilon * UnitSpace().norm(image);
}

ComplexFunction trial_function(Index degree, std::uint64_t seed) {
  const Vector<Complex> c = Random(seed, "trial").matrix<Complex>(2 * degree + 1, 1);
  return PeriodicFunction<double>::from_coefficients(c.normalized()).to_complex();
}

}  // namespace kacz::detail
