#include "models/literal.hpp"

namespace kacz::test {
namespace {

using Wave = PeriodicFunction<Complex>;
using Hilbert = PeriodicL2<Complex>;

std::vector<double> each_error(const Model& model, Index steps, const Settings& settings = {}) {
  return run_stepwise(model, steps, settings).curve.error;
}

Complex smooth_signal(Index, double t) { return std::exp(std::sin(2 * pi * t)); }

TEST(System, OfCallablesRunsInItsOwnPeriod) {
  const auto phi = [](Index n, double t) { return std::cos(pi * static_cast<double>(n) * (t + 0.5)); };
  const auto psi = [=](Index n, double t) { return (1.5 + std::abs(t)) * phi(n, t); };
  const auto member = [](const auto& f) {
    return [f](Index n) { return Function([=](double t) { return f(n, t / 3); }, 3); };
  };
  const System<PeriodicL2<double>> mine{{3}, member(phi), member(psi)};
  const Literal rule(10);
  EXPECT_THAT(
      each_error(system_model("mine", mine), 6),
      is_near(Literal::errors(rule.sampled(6, phi), rule.sampled(6, psi), rule.sampled(1, smooth_signal)), 1e-13));
  EXPECT_NEAR(mine.measure(0, mine.vector(0)), 1.75, 1e-14);
  EXPECT_NEAR(mine.normalized().measure(2, mine.normalized().vector(2)), 1, 1e-14);
  EXPECT_THAT(check_contract(mine, 2).summary(), HasSubstr("FAILS  f_n(psi_n) = 1"));
  EXPECT_TRUE(check_contract(mine.normalized(), 2).holds());
  EXPECT_EQ(
      run_study({.model = system_model("mine", mine.first(3)), .vary = {{"sweeps", {1, 2}}}}).runs.at(1).steps.back(),
      6);
}

TEST(System, FunctionalsCombine) {
  // The mean, and then x(1/4) − x(−1/4), recover 2 + 3 sin 2πt.
  using F = Functional<double>;
  const PeriodicC<double> space;
  const Functionals<PeriodicC<double>> functionals(
      space,
      [](Index n) {
        return n == 0 ? 2.0 * F::inner_product(Function::constant(0.5))
                      : 0.5 * (F::evaluation(0.25) - F::evaluation(0.75));
      },
      2);
  const System<PeriodicC<double>> system(functionals,
                                         {space, {Function::constant(1), Function::from_expression("sin(2*pi*t)")}});
  const Model model = system_model("two", system);
  EXPECT_THAT(each_error(model, 2, {{"signal", "2+3*sin(2*pi*t)"}}), is_near({3, 0}, 1e-13));
  const auto found = std::get<BasisFindings>(analyze(model).findings.measured);
  EXPECT_TRUE(found.biorthogonal);
  EXPECT_NEAR(found.partial_sum_norms.back(), 2, 1e-12);
  const Functionals<PeriodicL2<double>> misplaced({}, [](Index) { return F::evaluation(0); }, 1);
  EXPECT_THAT([&] { run(system_model("bad", System<PeriodicL2<double>>(misplaced, {{}, {Function::constant(1)}}))); },
              refuses("no functional on L2"));
}

TEST(System, ThePapersSystemsAreTheBuiltInModels) {
  const Hilbert space;
  const auto t = Operator<Hilbert>::identity(space) + 0.3 * multiplication(space, Wave::from_expression("cos(2*pi*t)"));
  const auto riesz = fourier(space).transformed(t);
  EXPECT_THAT(each_error(system_model("riesz", riesz), 9), is_near(each_error(find_model("paley-wiener"), 9), 1e-14));
  EXPECT_LT(space.norm(riesz.vector(1) - Wave::from_expression("exp(2*pi*i*t)/(1+0.3*cos(2*pi*t))")), 1e-14);
  EXPECT_TRUE(check_contract(riesz, 4).holds());
  const Points points = Points::golden(20);
  const System<PeriodicC<double>> learning{evaluations(points), shifts(Kernel::von_mises(20), points)};
  EXPECT_EQ(each_error(system_model("learning", learning), 20), each_error(find_model("learning"), 20));
  const Sequences<PeriodicL2<double>> lists{{}, {Function::constant(2)}, {Function::constant(0.5)}};
  EXPECT_NEAR(run(system_model("lists", System<PeriodicL2<double>>(lists)), {{"signal", "1+t"}}).error,
              std::sqrt(1.0 / 12), 1e-14);
}

TEST(System, FamiliesThatAreNotBiorthogonalAreRunAsTheyAre) {
  const auto w = [](double t) { return (1 + 0.6 * std::cos(2 * pi * t)) / std::sqrt(1.18); };
  const FamilyMaker family = [=] { return weighted_family(8, bounded_weight(Function(w))); };
  const Model model = biorthogonal_model("same", "", {}, [=](Request&) { return BiorthogonalSystem{family, family}; });
  const Literal rule(10);
  const Matrix<Complex> phi = rule.sampled(17, [=](Index n, double t) { return w(t) * mode(n, t); });
  EXPECT_THAT(each_error(model, 17), is_near(Literal::errors(phi, phi, rule.sampled(1, smooth_signal)), 1e-13));
  EXPECT_THAT(run(model).warnings, warns("not biorthogonal"));
  const Analysis analysis = analyze(model);
  const auto found = std::get<SequenceFindings>(analysis.findings.measured);
  EXPECT_FALSE(found.biorthogonal);
  EXPECT_NEAR(*found.dual_defect, found.sections.back().classical_defect, 1e-12);
  EXPECT_THAT(report(analysis).json(), HasSubstr("\"biorthogonal\":false"));
}

TEST(System, ASingularWeightOfOnesOwnGivesBabenkosBasis) {
  const auto family = [](double power) {
    return [=] {
      return weighted_family(4,
                             {.value = [=](double t) { return std::pow(std::abs(t), power); }, .bounded = power >= 0});
    };
  };
  const Model model =
      biorthogonal_model("own", "", {}, [=](Request&) { return BiorthogonalSystem{family(0.25), family(-0.25)}; });
  EXPECT_EQ(run(model).engine, "biorthogonal");
  EXPECT_THAT(each_error(model, 9), is_near(each_error(find_model("babenko"), 9), 1e-11));
}

// The first modes, with a Gram matrix that may be wrong.
class ClaimedModes final : public Family {
 public:
  ClaimedModes(Index size, double claimed) : size_(size), claimed_(claimed) {}

  Index size() const override { return size_; }
  Complex gram(Index n, Index k) const override { return n == k ? 1 : claimed_; }
  Vector<Complex> analyze(const Function& x) const override { return in_pair_order(x.coefficients(size_ / 2)); }
  Vector<Complex> evaluate(const Vector<Complex>& c, std::span<const double> t) const override {
    return Wave::from_coefficients(in_frequency_order(c))(t);
  }

 private:
  Index size_;
  double claimed_;
};

TEST(System, WrongClosedFormsAreSetAside) {
  const Settings signal{{"signal", "t+i*t^2"}};
  const std::vector<double> right = each_error(system_model("right", fourier(Hilbert()).first(5)), 5, signal);
  for (const double claimed : {0.0, 0.1}) {
    const Model model = system_model(
        "claimed",
        classical(Sequence<Hilbert>::from_family({}, 5, [=] { return std::make_shared<ClaimedModes>(5, claimed); })));
    EXPECT_THAT(each_error(model, 5, signal), is_near(right, 1e-13));
    EXPECT_EQ(run(model).warnings.empty(), claimed == 0);
    EXPECT_EQ(run(model).engine, claimed == 0 ? "gram" : "reference");
  }
  const auto other = Sequence<Hilbert>::from_expression({}, "exp(2*pi*i*n*t)+0*n*t").first(5);
  const auto mislabelled =
      classical(other.with_family([](Index count) { return std::make_shared<ClaimedModes>(count, 0); }));
  EXPECT_EQ(each_error(system_model("a", mislabelled), 5), each_error(system_model("b", classical(other)), 5));
  EXPECT_THAT(check_contract(mislabelled, 5).summary(), HasSubstr("FAILS  the closed forms"));
}

TEST(System, AStructuredPairIsCheckedBeforeItIsUsed) {
  const auto with_pair = [](Complex factor) {
    return fourier(Hilbert()).first(9).with_pair([=](Index count) {
      return StructuredPair<Complex>{
          std::make_shared<GramPair<Complex>>(count, [](Index n, Index k) { return Complex(n == k ? 1 : 0); }),
          [=](const Vector<Complex>& c, Index) { return Wave::from_coefficients(in_frequency_order(factor * c)); }};
    });
  };
  const RunResult right = run(system_model("right", with_pair(1))), wrong = run(system_model("wrong", with_pair(2)));
  EXPECT_EQ(right.engine, "gram");
  EXPECT_THAT(wrong.warnings, warns("set aside"));
  EXPECT_THAT(wrong.curve.error, is_near(right.curve.error, 1e-12));
  EXPECT_FALSE(check_contract(with_pair(2), 3).holds());
}

TEST(System, APairsContractIsChecked) {
  struct Clipping final : DensePair<double> {
    using DensePair<double>::DensePair;
    void add(Index n, double c, Vector<double>& x) const override {
      DensePair<double>::add(n, std::clamp(c, -1.0, 1.0), x);
    }
  };
  const Rows<double> a = gaussian<double>(6, 3, 1);
  EXPECT_TRUE(check_contract(DensePair<double>(a)).holds());
  EXPECT_TRUE(check_contract(KernelPair(Kernel::fejer(4), Points::golden(9))).holds());
  EXPECT_THAT(check_contract(Clipping(a)).summary(), HasSubstr("FAILS  add"));
}

TEST(System, EveryModelTakesComplexSignalsAndInL2UnboundedOnes) {
  // The steps are linear, so the parts of a real system's error add up in L².
  for (const char* model : {"faber", "learning"}) {
    const auto error = [&](const char* signal) {
      return *run_of(model, {{"signal", signal}, {"steps", 100}}).error_l2;
    };
    EXPECT_NEAR(error("abs(t)+i*cos(2*pi*t)"), std::hypot(error("abs(t)"), error("cos(2*pi*t)")), 1e-13);
  }
  const Literal rule(60, 5);
  const Vector<Complex> x =
      rule.sampled(1, [](Index, double t) { return std::pow(std::abs(t), -0.2) * Complex(1, t); });
  const Matrix<Complex> phi =
      rule.sampled(7, [](Index n, double t) { return mode(n, t) * wave(frequency(n) % 2 == 0 ? 0.2 : -0.2, t); });
  EXPECT_THAT(each_error(find_model("kadec"), 7, {{"signal", "abs(t)^-0.2*(1+i*t)"}, {"method", "classical"}}),
              is_near(Literal::errors(phi, phi, x), 1e-12));
  const Matrix<Complex> up = rule.sampled(7, [](Index n, double t) { return mode(n, t) * std::pow(std::abs(t), 0.2); }),
                        down =
                            rule.sampled(7, [](Index n, double t) { return mode(n, t) * std::pow(std::abs(t), -0.2); });
  EXPECT_THAT(each_error(find_model("babenko"), 7, {{"signal", "abs(t)^-0.2*(1+i*t)"}, {"alpha", 0.2}, {"swap", true}}),
              is_near(Literal::errors(down, up, x), 1e-11));
}

}  // namespace
}  // namespace kacz::test
