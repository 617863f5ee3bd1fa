#include <boost/math/special_functions/bessel.hpp>

#include "support/support.hpp"

namespace kacz::test {
namespace {

TEST(Kernel, EachSpectrumIsThatOfItsValues) {
  for (const Kernel& h :
       {Kernel::dirichlet(0), Kernel::dirichlet(7), Kernel::fejer(12), Kernel::poisson(0.8), Kernel::poisson(0.9999),
        Kernel::von_mises(1e-3), Kernel::von_mises(1e4), Kernel::hat(0.13), Kernel::hat(0.5), Kernel::spline(1),
        Kernel::spline(2), Kernel::spline(3), Kernel::spline(30)}) {
    EXPECT_NEAR(h(0), 1, 1e-15);
    EXPECT_NEAR(h(7.25), h(-0.25), 1e-15);
    EXPECT_TRUE(are_close(h.spectrum(40), h.function().coefficients(40).tail(41), 1e-14));
    if (h.degree()) {
      EXPECT_NEAR(2 * h.spectrum(*h.degree()).real().reverse().eval().sum() - h.spectrum(0)[0].real(), 1, 1e-13);
    }
  }
}

TEST(Kernel, VonMisesIsBesselWhereThatDoesNotOverflow) {
  const Vector<Complex> spectrum = Kernel::von_mises(600).spectrum(300);
  for (const int k : {0, 1, 50, 300}) {
    EXPECT_NEAR(spectrum[k].real() / (std::exp(-600) * boost::math::cyl_bessel_i(k, 600.0)), 1, 1e-12);
  }
}

TEST(Kernel, ZeroModesAreNamed) {
  EXPECT_THAT(Kernel::hat(0.1).unlearned_modes(35), ElementsAre(10, 20, 30));
  EXPECT_THAT(Kernel::fejer(3).unlearned_modes(5), ElementsAre(4, 5));
  EXPECT_THAT(Kernel::von_mises(1).unlearned_modes(500), ElementsAre());
  EXPECT_THAT(Kernel(Function::from_expression("cos(2*pi*t)^2")).unlearned_modes(3), ElementsAre(1, 3));
}

TEST(Kernel, ShapesOutOfRangeAreRefused) {
  for (const auto& [name, shape] : std::vector<std::pair<std::string, double>>{
           {"dirichlet", 2.5}, {"fejer", -1}, {"poisson", 1}, {"von-mises", 0}, {"hat", 0.6}, {"spline", 0}}) {
    const auto make = [kernel = name, parameter = shape] { Kernel::named(kernel, parameter); };
    EXPECT_THAT(make, refuses("--shape")) << name;
  }
  EXPECT_THAT([] { Kernel(Function::constant(2)); }, refuses("h(0) = 1"));
}

TEST(Points, ARotationLosesNoDigits) {
  EXPECT_NEAR(Points::golden(20'000'000)[10'000'000], -0.11250105151795413,
              1e-12);  // 10^7 (√5 − 1) / 2 = 6180339.8874989484820…
  EXPECT_EQ(Points::rotation(0.375, 100)[99], 0.125);
  const Points halves = Points::van_der_corput(5);
  EXPECT_THAT((std::array{halves[0], halves[1], halves[2], halves[3], halves[4]}),
              ElementsAre(0, -0.5, 0.25, -0.25, 0.125));
  EXPECT_THAT(Points({0.0, 0.25, 0.5}).cell_widths(), ElementsAre(0.375, 0.25, 0.375));
}

}  // namespace
}  // namespace kacz::test
