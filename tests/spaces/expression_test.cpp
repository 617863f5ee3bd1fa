#include <boost/math/special_functions/bessel.hpp>
#include <fmt/format.h>
#include <hwy/targets.h>

#include "expression/enclosure.hpp"
#include "expression/indexed.hpp"
#include "expression/precise.hpp"
#include "expression/survey.hpp"
#include "support/support.hpp"

namespace kacz::test {
namespace {

using detail::compile_expression;

Complex value_of(const std::string& text, double t = 0.25, const Definitions& definitions = {}) {
  return compile_expression(text, definitions)(t);
}

TEST(Expression, KeepsTheValuesOfTheFirstRelease) {
  const std::map<std::string, double> expected{{"2^-t^2", std::pow(2, -0.0625)},
                                               {"2^-t*3", 3 * std::pow(2, -0.25)},
                                               {"1-2-3", -4},
                                               {"8/4/2", 1},
                                               {"-2^2", -4},
                                               {"1.+.5e+1", 6},
                                               {"sum(t,1,2,3)", 6.25},
                                               {"sum(1,2)", 3},
                                               {"avg(1,2,6)", 3},
                                               {"min(3,t,1)", 0.25},
                                               {"rint(2.5)", 3},
                                               {"ln(e)", 1},
                                               {"atan2(1,-1)", 0.75 * pi},
                                               {"1||0&&0", 1},
                                               {"t>1?1:t>0?2:3", 2},
                                               {"t>0?t>1?1:2:3", 2},
                                               {"1+1==2", 1},
                                               {"sinc(0)", 1},
                                               {"log(-t)>0 ? 1 : 2", 2},
                                               {"t<0 ? sqrt(-t) : t", 0.25},
                                               {" +t\n* 4", 1}};
  for (const auto& [text, value] : expected) EXPECT_DOUBLE_EQ(value_of(text).real(), value) << text;
}

TEST(Expression, HasWhatAMathematicianExpects) {
  const std::map<std::string, double> expected{{"0<t<0.2", 0},
                                               {"0<t<=0.25<1", 1},
                                               {"1>t>0.5", 0},
                                               {"(-1)^3", -1},
                                               {"0^0", 1},
                                               {"mod(-t,1)", 0.75},
                                               {"mod(7,3)", 1},
                                               {"wrap(t+2.5)", -0.25},
                                               {"wrap(0.5)", -0.5},
                                               {"sum(j,1,4,j*t)", 2.5},
                                               {"prod(j,1,4,j)", 24},
                                               {"sum(j,1,0,j)", 0},
                                               {"prod(j,1,0,j)", 1},
                                               {"sum(i,1,3,sum(k,1,i,k))", 10},
                                               {"cot(pi*t)", 1},
                                               {"sec(pi*t)*csc(pi*t)", 2},
                                               {"gamma(5)", 24},
                                               {"coth(t)*tanh(t)", 1},
                                               {"besselj(1,t)", boost::math::cyl_bessel_j(1, 0.25)},
                                               {"log2(2^29)", 29},
                                               {"besseli(0.5,t)", std::sinh(0.25) * std::sqrt(8 / pi)},
                                               {"asinh(-1e8)", -std::log(2e8)},
                                               {"atanh(1e-20)", 1e-20},
                                               {"re(i*i)", -1},
                                               {"im(conj(2+3*i))", -3},
                                               {"arg(-t)", pi},
                                               {"abs(3+4*i)", 5},
                                               {"im(sqrt(-4+0*i))", 2}};
  for (const auto& [text, value] : expected) {
    EXPECT_LE(std::abs(value_of(text) - value), 1e-15 * std::abs(value)) << text << " is " << value_of(text);
  }
  EXPECT_LT(value_of("mod(-1e-20,1)").real(), 1);
  EXPECT_THAT([] { PeriodicFunction<Complex>::from_expression("i*sqrt(-1)"); }, refuses("not finite"));
  EXPECT_THAT([] { Function::from_expression("i*t"); }, refuses("complex values"));
}

TEST(Expression, ComplexFunctionsAreThePrincipalOnes) {
  using F = Complex (*)(const Complex&);
  const std::map<std::string, F> functions{
      {"exp", std::exp},   {"log", std::log},     {"log10", std::log10}, {"sqrt", std::sqrt},
      {"sin", std::sin},   {"cos", std::cos},     {"tan", std::tan},     {"sinh", std::sinh},
      {"cosh", std::cosh}, {"tanh", std::tanh},   {"asin", std::asin},   {"acos", std::acos},
      {"atan", std::atan}, {"asinh", std::asinh}, {"acosh", std::acosh}, {"atanh", std::atanh}};
  for (Index trial = 0; trial < 40; ++trial) {
    const Complex z = Random(1, "z").normal<Complex>(trial) * std::pow(10, trial % 4 - 2),
                  w = Random(1, "w").normal<Complex>(trial);
    const Definitions named{fmt::format("z = {}+({})*i; w = {}+({})*i", z.real(), z.imag(), w.real(), w.imag())};
    const auto expect = [&](const std::string& text, Complex expected) {
      EXPECT_LT(std::abs(value_of(text, 0, named) - expected), 2e-14 * std::abs(expected)) << text << " at " << z;
    };
    for (const auto& [name, f] : functions) expect(name + "(z)", f(z));
    expect("z^w", std::pow(z, w));
    expect("z^-3", 1.0 / (z * z * z));
    expect("2^w/z", std::pow(2.0, w) / z);
    expect("(-2)^w", std::pow(Complex(-2), w));
  }
}

TEST(Expression, DefinitionsAndDrawsAreFixed) {
  EXPECT_EQ(value_of("b*a", 0.25, {"a = 2*t; b = a + 1"}), 0.75);
  EXPECT_EQ(value_of("sum(j,1,3,term)", 0, {"term = j^2"}), 14.0);
  EXPECT_EQ(value_of("sum(a,1,3,b)", 0, {"a = 10; b = a"}), 30.0);
  EXPECT_EQ(value_of("rand(3)", 0, {"", 7}), value_of("rand(floor(12*t))", 0.25, {"", 7}));
  EXPECT_NE(value_of("rand(3)", 0, {"", 7}), value_of("rand(3)", 0, {"", 8}));
  EXPECT_NEAR(value_of("sum(j,1,10000,rand(j))").real(), 5000, 4 * std::sqrt(10000.0 / 12));
  EXPECT_NEAR(value_of("sum(j,1,10000,randn(j)^2)").real(), 10000, 4 * std::sqrt(20000.0));
  const detail::IndexedNumbers growing(detail::Source("sum(j,0,floor(log2(n)),1)+k"));
  EXPECT_EQ(growing.first(5), (Vector<Complex>{{0, 2, 1, 4, 1}}));
}

TEST(Expression, FaultsAreNamed) {
  const std::map<std::string, std::string> faults{{"eps*t", "unknown name 'eps'"},
                                                  {"sni(t)", "did you mean"},
                                                  {"sin(t,1)", "takes 1 argument"},
                                                  {"2 t", "needs its *"},
                                                  {"(t", "ends too soon"},
                                                  {"floor(i*t)", "real numbers"},
                                                  {"sum(j,0,t,j)", "whole numbers"},
                                                  {"rand(0.5)", "whole number"},
                                                  {"sum(j,1,1e9,j)", "limit"},
                                                  {"sum(j,1,30000,sin(j*t))", "limit"},
                                                  {std::string(300, '(') + "t", "nested"},
                                                  {std::string(5000, '-') + "t", "nested"}};
  for (const auto& [text, cause] : faults) EXPECT_THAT([&] { value_of(text); }, refuses(cause)) << text;
  for (const char* let : {"a", "2a=1", "t=1", "a=1;a=2", "a=("})
    EXPECT_THAT([&] { value_of("1", 0, {let}); }, refuses("--let")) << let;
  EXPECT_THAT([] { value_of("a", 0, {"a=a+1"}); }, refuses("before"));

  std::string long_sum = "t", doubling = "a0=t";
  for (int j = 1; j < 4000; ++j) long_sum += "+t";
  for (int j = 1; j <= 60; ++j) doubling += fmt::format(";a{}=a{}+a{}", j, j - 1, j - 1);
  EXPECT_EQ(value_of(long_sum), 1000.0);
  EXPECT_EQ(value_of("a60", 1, {doubling}), 0x1p60);
  EXPECT_EQ(value_of(std::string(200, '(') + "t" + std::string(200, ')')), 0.25);
}

std::string random_expression(const Random& random, Index& draw, int depth) {
  static const std::vector<std::string> forms{
      "{0}+{1}",        "{0}-{1}",        "{0}*{1}",       "{0}/{1}",          "{0}^2",
      "{0}^3",          "{0}^-1",         "abs({0})^{1}",  "{0}<{1}",          "{0}>=0?{1}:{0}",
      "min({0},{1})",   "max({0},{1})",   "mod({0},0.7)",  "wrap({0})",        "floor({0})",
      "sign({0})",      "sin(5*{0})",     "cos(9*{0})",    "tan({0})",         "exp({0})",
      "log({0})",       "sqrt({0})",      "asin({0})",     "acos({0})",        "atan({0})",
      "sinh({0})",      "cosh({0})",      "tanh({0})",     "asinh({0})",       "acosh({0})",
      "atanh({0})",     "sinc(3*{0})",    "gamma(3*{0})",  "besselj(1,9*{0})", "besselj(0.5,{0})",
      "besseli(2,{0})", "atan2({0},{1})", "abs({0}+i*{1})"};
  if (depth == 0) return random.uniform(draw++) < 0.7 ? "(4*t)" : fmt::format("({:.2f})", 2 * random.normal(draw++));
  const std::string& form = forms[random.bits(draw++) % forms.size()];
  const std::string first = random_expression(random, draw, depth - 1),
                    second = random_expression(random, draw, depth - 1);
  return "(" + fmt::format(fmt::runtime(form), first, second) + ")";
}

TEST(Expression, ItsBoundsHoldEveryValue) {
  const Random random(5, "expressions");
  Index draw = 0, narrow = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    const std::string text = random_expression(random, draw, 1 + trial % 3);
    const detail::Expression f = compile_expression(text);
    const double lower = random.uniform(draw++) - 0.5, width = std::pow(10, -4 * random.uniform(draw++));
    const detail::Interval bounds = detail::enclose(f, lower, lower + width).re;
    narrow += bounds.upper - bounds.lower < 1 ? 1 : 0;
    for (int j = 0; j <= 16; ++j) {
      const double value = f(lower + width * j / 16).real(), slack = 1e-13 * std::abs(value);
      if (bounds.hazards != 0) continue;
      if (!std::isfinite(value)) {
        ASSERT_FALSE(std::isfinite(bounds.lower) && std::isfinite(bounds.upper))
            << text << " at " << lower << " + " << width;
        continue;
      }

      ASSERT_TRUE(bounds.lower <= value + slack && value - slack <= bounds.upper)
          << text << " at " << lower << " + " << width;
    }
  }
  EXPECT_GT(narrow, 1000);
}

TEST(Expression, ItsPreciseValuesAreThePlainOnesWhereNothingCancels) {
  const Random random(6, "expressions");
  Index draw = 0, compared = 0;
  for (int trial = 0; trial < 1000; ++trial) {
    const std::string text = random_expression(random, draw, 1);
    const detail::Expression f = compile_expression(text);
    const double t = random.uniform(draw++) - 0.5;
    if (!std::isfinite(f(t).real())) continue;
    EXPECT_LT(std::abs(precise_value(f, t) - f(t)), 1e-11 * (1 + std::norm(f(t)))) << text << " at " << t;
    ++compared;
  }
  EXPECT_GT(compared, 800);
}

TEST(Expression, AComparisonJumpsWhereItsArgumentStopsBeingANumber) {
  EXPECT_NEAR(Function::from_expression("sqrt(t-0.123)<5").coefficients(0)[0].real(), 0.377, 1e-14);
}

TEST(Expression, ABatchHasTheSingleValuesOnEveryTarget) {
  const detail::Expression f = compile_expression("exp(-30*t^2+700*i*t)*abs(wrap(3*t))/(2+cos(9*t))-sin(-40*t)");
  std::vector<double> t(501);
  for (std::size_t j = 0; j < t.size(); ++j) t[j] = Random(1, "t").uniform(static_cast<Index>(j)) - 0.5;
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    std::vector<Complex> standard(t.size()), fast(t.size());
    f.sample(t, standard);
    f.sample(t, fast, detail::Precision::fast);
    for (std::size_t j = 0; j < t.size(); ++j) {
      EXPECT_EQ(standard[j], f(t[j]));
      EXPECT_LT(std::abs(fast[j] - standard[j]), 4e-16 * (4 + 700 * std::abs(t[j])));
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(Expression, ShowsItsBreaksAndItsSupport) {
  const detail::Survey found = detail::survey(compile_expression("max(0, 1-abs(wrap(t-2.3))/1e-7)*(t<0.3+5e-8)"));
  std::vector<double> breaks;
  for (const auto& point : found.breaks) breaks.push_back(point.at);
  EXPECT_THAT(breaks,
              ElementsAre(DoubleNear(0.3 - 1e-7, 1e-15), DoubleNear(0.3, 1e-15), DoubleNear(0.3 + 5e-8, 1e-15)));
  EXPECT_NEAR(found.support.upper - found.support.lower, 1.5e-7, 1e-14);
  EXPECT_FALSE(found.incomplete);
  EXPECT_TRUE(detail::survey(compile_expression("abs(t-t)")).incomplete);
}

TEST(Expression, DerivativesAreThoseOfDifferences) {
  for (const char* text :
       {"t^3/(2+sin(t))", "exp(t)*log(t)*sqrt(t)", "tan(t)+asin(t)-acos(t)*atan(t)", "t^t+2^t+abs(t-1)",
        "sinh(t)*cosh(t)*tanh(t)+asinh(t)+acosh(2+t)+atanh(t)", "max(t,0.1)+min(t,0.1)*t+mod(9*t,2)+sinc(t)",
        "abs(t+i*t^2)+arg(t+i)+log2(t)+log10(t)+(t>0?t^2:t)"}) {
    const detail::Expression f = compile_expression(text);
    EXPECT_NEAR((*detail::derivative(f))(0.3).real(), (f(0.3 + 1e-6) - f(0.3 - 1e-6)).real() / 2e-6, 1e-8) << text;
  }
}

TEST(Expression, MeansWhatItSays) {
  const auto at_quarter = [](const std::string& text) { return Function::from_expression(text)(0.25); };
  EXPECT_EQ(at_quarter("pi"), pi);
  EXPECT_EQ(at_quarter("-t^2"), -0.0625);
  EXPECT_EQ(at_quarter("2^3^2"), 512);
  EXPECT_EQ(at_quarter("t**2"), 0.0625);
  EXPECT_DOUBLE_EQ(at_quarter("log (e)"), 1);
  EXPECT_EQ(at_quarter("t >= 0 ? max(t, 1) : 0"), 1);
  for (const char* bad : {"1,5", "t=7", "q", "_pi", "2t", "", "sin(", "\"t\"", "rnd()"}) {
    EXPECT_THAT([&] { at_quarter(bad); }, refuses("cannot read")) << bad;
  }
  EXPECT_THAT([&] { at_quarter(std::string(10'001, '1')); }, refuses("limit"));
}

}  // namespace
}  // namespace kacz::test
