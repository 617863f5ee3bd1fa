#include "support/support.hpp"

namespace kacz::test {
namespace {

TEST(Run, OptionsThatDoNotApplyAreRefused) {
  const auto running = [](const char* model, const Settings& settings) { return [=] { run_of(model, settings); }; };
  EXPECT_THAT(running("faber", {{"sweeps", 2}}), refuses("--sweeps"));
  EXPECT_THAT(running("learning", {{"order", "random"}}), refuses("--order"));
  EXPECT_THAT(running("learning", {{"method", "classical"}}), refuses("--method"));
  EXPECT_THAT(running("learning", {{"angle", 0.3}}), refuses("--angle"));
  EXPECT_THAT(running("kadec", {{"smoothness", 3}}), refuses("--smoothness"));
  EXPECT_THAT(running("kadec", {{"steps", 3}, {"sweeps", 3}}), refuses("--sweeps"));
  EXPECT_THAT(running("kadec", {{"at", 66}}), refuses("--at"));
  EXPECT_THAT(running("kadec", {{"at", 1.5}}), refuses("--at"));
  for (const auto& [name, value] :
       std::map<std::string, Value>{{"sweeps", 2}, {"steps", 66}, {"order", "shuffle"}, {"relax", 0.9}}) {
    EXPECT_THAT(running("kadec", {{"method", "augmented"}, {name, value}}), refuses("--" + name));
  }
}

TEST(Run, ItsOptionsRepeatItAndTheReferenceEngineAgrees) {
  for (const Model& model : built_in_models()) {
    const RunResult first = run(model, {{"noise", 0.01}, {"seed", 7}});
    EXPECT_EQ(run(model, first.options).curve.error, first.curve.error) << model.name;
    Settings plain = first.options;
    plain.set("engine", "reference");
    EXPECT_THAT(run(model, plain).curve.error,
                testing::Pointwise(DoubleNear(1e-10 * first.signal_norm), first.curve.error))
        << model.name;
    EXPECT_NE(run(model, {{"noise", 0.01}, {"seed", 8}}).error, first.error) << model.name;
  }
}

TEST(Run, AnOverflowIsAResult) {
  const RunResult result =
      run_of("matrix", {{"relax", 3}, {"steps", 100'000}, {"at", std::vector{0.0, 10.0, 90'000.0}}});
  EXPECT_THAT(result.curve.step, ElementsAre(0, 10, 90'000));
  EXPECT_THAT(result.curve.error, ElementsAre(DoubleNear(1, 1e-15), testing::Gt(1), INFINITY));
  EXPECT_EQ(result.rate.kind, Rate::Kind::diverging);
  EXPECT_THAT(result.warnings, warns("overflow"));
  for (const char* kernel : {"von-mises", "spline"}) {
    EXPECT_EQ(run_of("learning", {{"kernel", kernel}, {"relax", 9}, {"steps", 20'000}, {"eval", 0.1}}).rate.kind,
              Rate::Kind::diverging);
  }
}

TEST(Run, TwoLinesHaveTheirRateAndTheirStepsToATarget) {
  const Folder folder;
  const RunResult result = run_of("matrix", {{"phi", folder.write("phi.csv", "1,0\n0.96,0.28\n")},
                                             {"signal-file", folder.write("x.csv", "0\n1j\n")},
                                             {"steps", 20'000},
                                             {"target", 1e-6}});
  EXPECT_EQ(result.rate.kind, Rate::Kind::geometric);
  EXPECT_NEAR(result.rate.value, 0.96, 1e-6);
  EXPECT_NEAR(result.theory->value, 0.96, 1e-14);
  EXPECT_NEAR(static_cast<double>(*result.steps_to_target) / (1 + std::log(1e-6) / std::log(0.96)), 1.011, 0.012);
}

TEST(Run, AHighFloorIsNotTakenForExactness) {
  const RunResult result = run_of("stationary", {{"signal", "1e6+t"}});
  EXPECT_EQ(result.rate.kind, Rate::Kind::unclear);
  EXPECT_THAT(result.warnings, warns("least that can be measured"));
}

TEST(Run, ATransientIsNeitherARateNorAStall) {
  // φ = I + 2 · superdiagonal and ψ = I: the error grows a millionfold before it falls.
  const Folder folder;
  Matrix<double> phi = Matrix<double>::Identity(20, 20);
  write_matrix(folder.path() / "psi.csv", phi);
  phi.diagonal(1).setConstant(2);
  write_matrix(folder.path() / "phi.csv", phi);
  const auto with = [&](double relax, int sweeps) {
    return run_of("matrix", {{"phi", (folder.path() / "phi.csv").string()},
                             {"psi", (folder.path() / "psi.csv").string()},
                             {"relax", relax},
                             {"sweeps", sweeps}});
  };
  EXPECT_LT(with(1, 500).error, with(1, 500).error_floor);
  for (const int sweeps : {30, 50}) EXPECT_EQ(with(0.5, sweeps).rate.kind, Rate::Kind::unclear);
  EXPECT_NE(run_of("learning", {{"points", "random"}, {"relax", 1.99}}).rate.kind, Rate::Kind::stalled);
}

TEST(Run, DefaultExpressionsFollowThePeriod) {
  const auto error = [](double period) {
    return run_of("paley-wiener", {{"method", "classical"}, {"period", period}}).error;
  };
  EXPECT_NEAR(error(2.5), error(1), 1e-13);
}

TEST(Run, SignalsComeFromSamplesOrAtRandom) {
  const Folder folder;
  const RunResult sampled =
      run_of("fourier", {{"signal-file", folder.write("x.csv", "0\n1\n0\n-1\n")}, {"eval", 1.0 / 12}});
  EXPECT_LT(std::abs(std::get<Vector<Complex>>(sampled.values)[0] - 0.5), 1e-15);
  const RunResult random = run_of("kadec", {{"signal", "random"}, {"degree", 32}});
  EXPECT_NEAR(random.signal_norm, 1, 1e-14);
  EXPECT_LT(random.error, 1e-13);
}

}  // namespace
}  // namespace kacz::test
