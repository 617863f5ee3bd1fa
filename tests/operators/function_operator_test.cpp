#include "support/support.hpp"

namespace kacz::test {
namespace {

using Wave = PeriodicFunction<Complex>;
using L2 = PeriodicL2<Complex>;

// At points away from every break, so that a jump which rounding has moved does not count.
double largest_miss(const Wave& f, const std::function<Complex(double)>& expected) {
  double miss = 0;
  for (int j = 0; j < 40; ++j) {
    const double t = f.period() * fold(0.01 + j * std::numbers::phi);
    miss = std::max(miss, std::abs(f(t) - expected(t)));
  }
  return miss;
}

void expect_image(const std::string& written, const std::string& x, const std::string& image, double period = 1) {
  const auto a = operator_from_expression(L2{period}, written);
  EXPECT_LT(largest_miss(a(Wave::from_expression(x, period)), Wave::from_expression(image, period)), 2e-12) << written;
}

TEST(FunctionOperator, EachHasItsDefinition) {
  expect_image("shift(0.5)*multiply(t)", "sign(t)", "abs(wrap(t-0.5))", 3);
  expect_image("modes(i*k*(abs(k)<3))", "sin(2*pi*t)+cos(10*pi*t)", "cos(2*pi*t)");
  expect_image("modes(2+(k==0))", "abs(t)", "2*abs(t)+0.25");
  expect_image("convolve(sign(t))", "sign(t)", "4*abs(t)-1");
  expect_image("convolve(t)", "exp(2*pi*i*t)", "-i/(2*pi)*exp(2*pi*i*t)");
  expect_image("integral(s<t)", "sign(t)", "(abs(t)-1)/2", 2);
  expect_image("adjoint(integral(i*(s<t)))", "cos(40*pi*t)", "i*sin(40*pi*t)/(40*pi)");
  expect_image("integral(sign(t-0.1)*s)", "t", "sign(t-0.1)/12");
  expect_image("warp(2*t+0.1)", "abs(t)", "abs(wrap(2*t+0.1))");
  expect_image("adjoint(warp(2*t))", "t^2", "((t/2)^2+(0.5-abs(t)/2)^2)/2");
  expect_image("adjoint(inverse(warp(t+0.1*sin(pi*t))))", "sign(t)*t^2",
               "(1+0.1*pi*cos(pi*t))*sign(t)*(t+0.1*sin(pi*t))^2", 2);
  expect_image("inverse(warp(-t))", "exp(t)", "exp(-t)");
  expect_image("(2*I-shift(0.25))^2/2+1", "cos(2*pi*t)", "2.5*cos(2*pi*t)-2*sin(2*pi*t)");
}

TEST(FunctionOperator, RoughOnesAreInverted) {
  expect_image("inverse(I+0.5*multiply(sign(t)))", "exp(t)", "exp(t)/(1+0.5*sign(t))");
  expect_image("inverse(multiply(sign(t)))", "1", "sign(t)");
  expect_image("inverse(I+0.5*shift(0.5))", "t", "(t-0.5*wrap(t+0.5))/0.75");
  expect_image("inverse(I+integral(s<t))", "1", "exp(-t-0.5)");
  // This square is 1.09 I, and the spectrum lies on both sides of 0.
  expect_image("inverse(multiply(sign(t))+0.3*shift(0.5))", "t", "(abs(t)+0.3*wrap(t+0.5))/1.09");
  expect_image("inverse(I+0.4*shift(sqrt(2))*multiply(sign(t)))", "1",
               "sum(m,0,36,(-0.4)^m*prod(j,1,m,sign(wrap(t-j*sqrt(2)))))");
}

TEST(FunctionOperator, WhatHasNoInverseSaysSo) {
  for (const char* written :
       {"multiply(cos(2*pi*t))", "multiply(abs(t-0.1)^0.1)", "multiply(t>0)", "I-shift(0.1)", "modes(1/(1+k^2))",
        "integral(exp(t*s))+convolve(t)", "I-integral(1)", "warp(2*t)", "0*I", "multiply(sign(t))+i*shift(0.5)"}) {
    EXPECT_THAT([&] { fourier(L2()).transformed(operator_from_expression({}, written)); }, refuses("inverse"))
        << written;
  }
  const std::map<std::string, std::string> faults{{"warp(t+0.2*sin(2*pi*t))", "rise or fall"},
                                                  {"warp(t+0.1*(t>0))", "continuous"},
                                                  {"sin(I)", "does not take operators"},
                                                  {"I+t", "unknown name 't'"},
                                                  {"modes(k)", "without bound"},
                                                  {"shift(i)", "real"}};
  for (const auto& [written, cause] : faults)
    EXPECT_THAT([&] { operator_from_expression({}, written); }, refuses(cause)) << written;
  EXPECT_THAT([] { operator_from_expression({}, "P", {"P = I+P"}); }, refuses("too many parts"));
}

TEST(FunctionOperator, CallablesOnARealSpaceKeepTheirContract) {
  const PeriodicL2<double> space{2};
  const auto green = integral_operator(space, [](double t, double s) { return std::min(t, s); });
  const auto bent = warp(
      space, [](double t) { return t + 0.2 * std::sin(pi * t); },
      [](double t) { return 1 + 0.2 * pi * std::cos(pi * t); });
  const auto hilbert = fourier_multiplier(space, [](Index k) { return Complex(0, k > 0 ? -1 : (k < 0 ? 1 : 0)); });
  EXPECT_NEAR(green(Function::constant(1, 2))(0.5), -0.0625, 1e-14);
  EXPECT_NEAR(hilbert(Function::from_expression("cos(pi*t)", 2))(0.5), 1, 1e-14);
  for (const auto& a : {green, bent, hilbert, bent * hilbert + 2.0 * shift(space, 0.3)})
    EXPECT_TRUE(check_contract(a).holds()) << check_contract(a).summary();
  EXPECT_THAT([&] { fourier_multiplier(space, [](Index k) { return Complex(k > 0 ? 1 : 0); }); }, refuses("conjugate"));
  EXPECT_THAT([&] { warp(space, [](double t) { return t; }, [](double) { return 2.0; }); }, refuses("derivative"));
}

TEST(FunctionOperator, ABrokenContractShows) {
  using Map = Operator<L2>::Map;
  const Map moved = [](const Wave& x) { return x.shifted(0.1); }, back = [](const Wave& x) { return x.shifted(-0.1); };
  const auto failure = [](const Operator<L2>& a) { return check_contract(a).summary(); };
  EXPECT_THAT(failure({{}, {}, moved, back}), Not(HasSubstr("FAILS")));
  EXPECT_THAT(failure({{}, {}, moved, moved}), HasSubstr("FAILS  <Ax, y>"));
  EXPECT_THAT(failure({{}, {}, [](const Wave& x) { return x.conjugate(); }, back}),
              HasSubstr("FAILS  the map is linear"));
  EXPECT_THAT(failure({{}, {}, moved, back, {.norm = [] { return Bounds{0.5, 0.5}; }}}), HasSubstr("FAILS  |Ax|"));
  const Operator<L2> wrong_inverse({}, {}, moved, back, {.inverse = [] { return shift(L2(), 0.1); }});
  EXPECT_THAT(failure(wrong_inverse), HasSubstr("FAILS  the known inverse"));
  EXPECT_THAT([&] { fourier(L2()).transformed(wrong_inverse); }, refuses("does not invert"));
  EXPECT_THAT([&] { fourier(L2()).transformed(Operator<L2>({}, {}, moved, back, {.multiplier = Wave::constant(1)})); },
              refuses("contract"));
}

}  // namespace
}  // namespace kacz::test
