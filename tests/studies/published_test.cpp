#include "support/support.hpp"

namespace kacz::test {
namespace {

TEST(Published, LorenzRoseAndSchoepfersContraction) {
  Study study = read_study(example("published/mismatched-adjoint.toml"));
  study.trials = 3;
  study.options.set("steps", 10'000);
  const StudyRun dual = run_study(study, {.threads = 2}).runs.at(1);
  const double lambda = statistics(dual.quantities.at("lambda")).mean;
  EXPECT_NEAR(lambda, 5.55e-4, 0.8e-4);
  EXPECT_LT(dual.error.last.rms, std::pow(1 - lambda, 5000));
}

}  // namespace
}  // namespace kacz::test
