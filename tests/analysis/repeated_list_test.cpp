#include <fmt/format.h>

#include "support/support.hpp"

namespace kacz::test {
namespace {

std::optional<RepeatedList> repeated(const char* model, const Settings& settings) {
  return std::get<SequenceFindings>(analyze(find_model(model), settings).findings.measured).repeated_list;
}

// φ_n = (1 + a e_1 + b e_−1) e_n against ψ_n = e_n gives tridiag(a, 1, b), whose sweep has Young's radius.
Settings tridiagonal(double a, double b, int length) {
  return {{"phi", fmt::format("(1+({})*exp(2*pi*i*t)+({})*exp(-2*pi*i*t))*exp(2*pi*i*n*t)", a, b)},
          {"psi", "exp(2*pi*i*n*t)"},
          {"length", length}};
}

TEST(RepeatedList, HasYoungsRadiusOrWithholdsIt) {
  int given = 0;
  for (const auto& [a, b] : {std::pair{0.4, 0.4}, {0.55, -0.55}, {-2.0, 0.12}, {0.01, 3.0}, {0.0, 1.5}, {1.5, 0.0}}) {
    for (const int length : {3, 12, 60}) {
      const Estimate found = repeated("formula", tridiagonal(a, b, length)).value().spectral_radius;
      const double radius = 4 * std::abs(a * b) * std::pow(std::cos(pi / (length + 1)), 2);
      EXPECT_TRUE(found.bounds.lower <= radius && radius <= found.bounds.upper) << a << ' ' << b << ' ' << length;
      given += std::isnan(found.value) ? 0 : 1;
    }
  }
  EXPECT_GE(given, 8);
}

TEST(RepeatedList, HasYoungsBestRelaxation) {
  const auto best = repeated("formula", amended(tridiagonal(0.45, 0.45, 9), {{"extras", "all"}})).value().best_relax;
  const double relax = 2 / (1 + std::sqrt(1 - std::pow(0.9 * std::cos(pi / 10), 2)));
  EXPECT_NEAR(best.value().relax, relax, 1e-5);
  EXPECT_NEAR(best.value().spectral_radius.value, relax - 1, 1e-3);
}

TEST(RepeatedList, IsTheRateOfARunWithinTheSpan) {
  const Settings list{{"shifts", "inward"}, {"modes", 4}, {"method", "classical"}, {"relax", 0.8}};
  const RunResult result =
      run_of("kadec", amended(list, {{"signal", "1"}, {"sweeps", 30}, {"at", std::vector{261.0, 270.0}}}));
  EXPECT_NEAR(repeated("kadec", list).value().spectral_radius.value, result.curve.error[1] / result.curve.error[0],
              1e-4);
  EXPECT_NEAR(repeated("babenko", {{"relax", 0.25}}).value().spectral_radius.value, 0.75, 1e-9);
}

TEST(RepeatedList, IsLeftOutForDependentVectorsAndInfiniteSequences) {
  EXPECT_FALSE(repeated("formula", {{"phi", "cos(2*pi*t+n)"}, {"length", 3}}));
  EXPECT_FALSE(repeated("kadec", {{"shifted", "all"}, {"steps", 9}}));
}

TEST(RepeatedList, AStudyFindsWhereItStopsConverging) {
  const Folder folder;
  const Study study = read_study(folder.write("s.toml",
                                              "format = 1\nmodel = 'formula'\ntask = 'analyze'\n[let]\na = "
                                              "1\n[options]\nphi = '(1+a*cos(2*pi*t))*exp(2*pi*i*k*t)'\n"
                                              "psi = 'exp(2*pi*i*k*t)'\nmodes = 4\n[find]\noption = 'a'\nfrom = "
                                              "0.5\nto = 2\nquantity = 'spectral_radius'\ncrosses = 1\n"));
  EXPECT_NEAR(run_study(study).runs.at(0).quantities.at("found").at(0), 1 / std::cos(pi / 10), 1e-7);
}

}  // namespace
}  // namespace kacz::test
