#include "support/support.hpp"

namespace kacz::test {
namespace {

// Two orthonormal vectors, which one plain sweep recovers exactly, and an option that the model only reports.
Model model_with(const std::string& name) {
  Model model = vector_model("mine", "", {{.name = name, .preset = 0.25}},
                             [](Request&) { return VectorSystem{DensePair<double>(Rows<double>::Identity(2, 2))}; });
  model.problem = [name, inner = model.problem](Request& request) {
    AnyProblem problem = inner(request);
    std::get<Problem<double>>(problem).quantities["seen"] = request.settings().real(name);
    return problem;
  };
  return model;
}

TEST(OwnOptions, AreNeverReadAsThoseOfTheRun) {
  for (const std::string name :
       {"threshold", "relax", "noise", "steps", "sweeps", "order", "target", "at", "eval", "seed", "threads", "method",
        "swap", "compare", "engine", "period", "signal", "delimiter"}) {
    const Model model = model_with(name);
    const RunResult result = run(model, {{name, 0.75}});
    EXPECT_EQ(result.error, 0) << name;
    EXPECT_EQ(result.steps, 2) << name;
    EXPECT_EQ(result.quantities.at("seen"), 0.75) << name;
    EXPECT_THAT(report(result).json(), Not(HasSubstr("steps_to_target"))) << name;
    EXPECT_NO_THROW(analyze(model, {{name, 0.75}})) << name;
    const StudyResult study = run_study({.model = model, .vary = {{name, {0.5, 0.75}}}});
    EXPECT_EQ(study.runs.at(1).error.last.mean, 0) << name;
    EXPECT_THAT(study.runs.at(1).quantities.at("seen"), ElementsAre(0.75)) << name;
  }
}

TEST(OwnOptions, LeaveTheRunsOptionWithinReach) {
  EXPECT_NEAR(run(model_with("relax"), {{"relax", 7}, {"run-relax", 0.25}}).error, 0.75, 1e-15);
}

}  // namespace
}  // namespace kacz::test
