#include "kernels/lapack.hpp"
#include "support/shell.hpp"

namespace kacz::test {
namespace {

OperatorNorms norms_of(const std::string& model, const Settings& settings) {
  return analyze(find_model(model), settings).findings.norms.value();
}

// Runs the recurrence on each sample alone. For hats, the largest value is at a corner.
TEST(LebesgueConstants, AreThoseOfTheRecurrenceOnEachSample) {
  constexpr Index n = 40;
  const Kernel hat = Kernel::hat(0.13);
  const Points points = Points::random(1, n);
  const KernelPair pair(hat, points);
  std::vector<double> corners;
  for (Index j = 0; j < 3 * n; ++j) corners.push_back(points[j / 3] + 0.13 * static_cast<double>(j % 3 - 1));
  Vector<double> total = Vector<double>::Zero(3 * n);
  for (Index j = 0; j < n; ++j)
    total += pair.function(solve(pair, Vector<double>::Unit(n, j), {.step = {.relax = 0.7}}).x)(corners).cwiseAbs();
  EXPECT_NEAR(
      norms_of("learning", {{"kernel", "hat"}, {"points", "random"}, {"steps", n}, {"relax", 0.7}}).partial_sums.back(),
      total.maxCoeff(), 1e-12);
}

TEST(LebesgueConstants, OfAKernelAreThoseOfItsFormulaAndCountARepeatedPointOnce) {
  const double built_in = norms_of("learning", {{"steps", 32}}).partial_sums.back();
  const Settings hidden{
      {"let", "a = n*(sqrt(5)-1)/2"}, {"point", "a"}, {"psi", "exp(20*(cos(2*pi*(t-a))-1))+0*n*t"}, {"steps", 32}};
  EXPECT_NEAR(norms_of("formula", hidden).partial_sums.back(), built_in, 1e-9);
  // One point, again and again: x_n = (1 − (1 − ω)^n) x(0) h.
  EXPECT_NEAR(
      norms_of("learning", {{"points", "rotation"}, {"angle", 0.0}, {"steps", 5}, {"relax", 1.5}}).partial_sums.back(),
      1 + std::pow(0.5, 5), 1e-12);
  EXPECT_THAT(analyze(find_model("learning"), {{"threshold", 0.1}}).warnings, warns("not linear"));
}

// Everything happens on the modes |k| ≤ 40, where S_n is a matrix.
TEST(OperatorNorms, InL2AreThoseOfTheLiteralMatrix) {
  constexpr Index degree = 40, size = 2 * degree + 1;
  for (const char* method : {"dual", "classical"}) {
    Matrix<Complex> error = Matrix<Complex>::Identity(size, size);
    for (Index n = 0; n < 9; ++n) {
      Vector<Complex> phi = Vector<Complex>::Zero(size), psi = phi;
      phi.segment(degree + frequency(n), 2) << 2, Complex(0, 0.8);
      psi.segment(degree + frequency(n) - 1, 2) << 0.1, 0.5;
      error -= 0.8 * (method[0] == 'd' ? psi : phi / phi.squaredNorm()) * (phi.adjoint() * error);
    }
    const OperatorNorms found = norms_of("formula", {{"phi", "(2+0.8*i*exp(2*pi*i*t))*exp(2*pi*i*k*t)"},
                                                     {"psi", "(0.5+0.1*exp(-2*pi*i*t))*exp(2*pi*i*k*t)"},
                                                     {"steps", 9},
                                                     {"relax", 0.8},
                                                     {"sobolev", 1.5},
                                                     {"method", method}});
    EXPECT_NEAR(found.partial_sums.back(),
                detail::spectral_norm<Complex>(Matrix<Complex>::Identity(size, size) - error), 1e-12);
    const Vector<double> scales = (1 + Eigen::ArrayXd::LinSpaced(size, -degree, degree).abs()).pow(-1.5);
    EXPECT_NEAR(found.worst->errors.back(), detail::spectral_norm<Complex>(error * scales.asDiagonal()), 1e-9);
    const Vector<Complex> x = found.worst->signal.coefficients(degree);
    EXPECT_NEAR((error * x).norm(), found.worst->errors.back(), 1e-8);
    EXPECT_TRUE(are_close(found.worst->reconstruction.coefficients(degree), x - error * x, 1e-8));
  }
}

TEST(WorstError, IsWhatARunOnTheWorstSignalGives) {
  for (const auto& [model, options] : std::vector<std::pair<std::string, Settings>>{
           {"learning", {{"kernel", "spline"}, {"steps", 12}}},
           {"stationary",
            {{"measure", "self-similar"}, {"ratio", 0.3}, {"offsets", std::vector{-0.3, 0.1}}, {"steps", 6}}}}) {
    Settings analysis = options, settings = options;
    analysis.set("sobolev", 2.0);
    const WorstCase worst = *norms_of(model, analysis).worst;
    const Folder folder;
    std::string samples;
    for (int j = 0; j < 4100; ++j) {
      const Complex value = worst.signal(j / 4100.0);
      std::ostringstream cell;
      cell.precision(17);
      cell << value.real() << std::showpos << value.imag() << "j\n";
      samples += cell.str();
    }
    settings.set("signal-file", folder.write("x.csv", samples));
    const RunResult result = run_of(model, settings);
    EXPECT_NEAR(result.error_l2.value_or(result.error) / worst.errors.back(), 1, 1e-6) << model;
    EXPECT_LT(worst.floors.back(), 1e-4 * worst.errors.back());
  }
}

// One evaluation at 0 with ψ = 1 leaves x − x(0). For s = 1 its squared norm is the root λ > 1/4 of Σ d_k² / (λ − d_k²)
// = 1.
TEST(WorstError, ItsFloorCoversTheModesThatAreLeftOut) {
  const WorstCase worst = *norms_of("faber", {{"steps", 1}, {"sobolev", 1.0}}).worst;
  const auto secular = [](double error) {  // Σ_{k≠0} 1 / (λ (1 + |k|)² − 1) − 1, by the cotangent's series
    const double a = 1 / error;
    return 1 - pi * a / std::tan(pi * a) - 2 * a * a / (1 - a * a) - 1;
  };
  EXPECT_GT(secular(worst.errors[0]), 0);
  EXPECT_LT(secular(worst.errors[0] + worst.floors[0]), 0);
  EXPECT_LT(worst.floors[0], 0.002);
  EXPECT_THAT([] { norms_of("faber", {{"sobolev", 0.5}}); }, refuses("unbounded"));

  const WorstCase fourier = *norms_of("paley-wiener", {{"epsilon", 0.0}, {"modes", 64}, {"sobolev", 2.0}}).worst;
  EXPECT_NEAR(fourier.errors.back() * 66 * 66, 1, 1e-6);
  EXPECT_NEAR(fourier.rate.value, 2, 0.15);
}

TEST(OperatorNorms, OfNearlyDependentVectorsAreWithheld) {
  const auto monomials = [](int length) {
    return analyze(find_model("formula"), {{"phi", "t^n"}, {"psi", "dual"}, {"length", length}});
  };
  EXPECT_NEAR(monomials(6).findings.norms->partial_sums.back(), 1, 1e-8);  // an orthogonal projection
  EXPECT_TRUE(std::isnan(monomials(14).findings.norms->partial_sums.back()));
}

TEST(Growth, NamesTheLawOrNone) {
  using enum NormGrowth::Kind;
  const auto growth = [](const std::function<double(double)>& law) {
    const std::vector<Index> sizes{16, 32, 64, 128, 256, 512, 1024};
    std::vector<double> norms(sizes.size());
    std::ranges::transform(sizes, norms.begin(), law);
    return estimate_growth(sizes, norms);
  };
  EXPECT_EQ(growth([](double n) { return 3 - 2 / std::sqrt(n); }).kind, bounded);
  EXPECT_NEAR(growth([](double n) { return 2 * std::pow(n, 0.4); }).power, 0.4, 1e-12);
  EXPECT_EQ(growth([](double n) { return 2 * std::pow(n, 0.4); }).kind, algebraic);
  EXPECT_EQ(growth([](double n) { return std::pow(std::log(n), 2); }).kind, unclear);
  EXPECT_EQ(growth([](double n) { return std::exp(n / 50); }).kind, unclear);
  const NormGrowth fourier = norms_of("fourier", {{"modes", 64}}).growth;
  EXPECT_EQ(fourier.kind, logarithmic);
  EXPECT_NEAR(fourier.factor, 4 / (pi * pi), 1e-3);  // Fejér's
}

}  // namespace
}  // namespace kacz::test
