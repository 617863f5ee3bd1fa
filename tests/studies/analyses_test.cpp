#include "support/shell.hpp"

namespace kacz::test {
namespace {

class Analyses : public testing::Test {
 protected:
  Study study(const std::string& text) const { return read_study(folder_.write("s.toml", "format = 1\n" + text)); }
  double found(const std::string& text) const { return run_study(study(text)).runs.at(0).quantities.at("found").at(0); }

  Folder folder_;
  // Its sweep is the number 1 − 0.8 ω.
  std::string phi_ = folder_.write("phi.csv", "1\n"), psi_ = folder_.write("psi.csv", "0.8\n");
  std::string pair_ = "model = 'matrix'\ntask = 'analyze'\n[options]\nphi = 'phi.csv'\npsi = 'psi.csv'\n";
  std::string kadec_ = "model = 'kadec'\ntask = 'analyze'\n[options]\nmodes = 4\n";
};

TEST_F(Analyses, GiveTheirNumbersAsQuantitiesAndResume) {
  const Study grid = study("trials = 2\n" + pair_ + "[vary]\nrelax = [1, 3]\n");
  const StudyControl control{.journal_folder = folder_.path() / "out"};
  const StudyResult first = run_study(grid, control), again = run_study(grid, control);
  EXPECT_EQ(again.resumed, 4);
  for (const StudyResult* result : {&first, &again}) {
    EXPECT_THAT(result->runs[0].quantities.at("effective"), ElementsAre(1, 1));
    EXPECT_THAT(result->runs[1].quantities.at("effective"), ElementsAre(0, 0));
    EXPECT_NEAR(result->runs[1].quantities.at("spectral_radius")[0], 1.4, 1e-15);
    EXPECT_TRUE(std::isinf(result->runs[1].quantities.at("transient_growth")[0]));
  }
  EXPECT_THAT(report(again).write(folder_.path() / "out"), testing::IsEmpty());
  EXPECT_THAT(contents(folder_.path() / "out/quantity2.svg"), HasSubstr("share of effective pairs"));
  EXPECT_THAT(contents(folder_.path() / "out/runs.csv"), Not(HasSubstr("error")));

  Study runs = grid;
  runs.task = Study::Task::run;
  EXPECT_THAT([&] { run_study(runs, control); }, refuses("another study"));
}

TEST_F(Analyses, ASearchFindsWhereAVerdictOrANumberChanges) {
  const auto search = [&](const std::string& rest) { return found(pair_ + "[find]\noption = 'relax'\n" + rest); };
  EXPECT_NEAR(search("from = 1\nto = 9\nquantity = 'spectral_radius'\ncrosses = 1\n"), 2.5, 1e-7);
  EXPECT_NEAR(search("from = 9\nto = 1\nquantity = 'effective'\ncrosses = 0.5\n"), 2.5, 1e-7);
  EXPECT_NEAR(search("from = 1\nto = 9\nquantity = 'effective'\ncrosses = 1\n"), 2.5, 1e-7);
  EXPECT_NEAR(search("from = 1\nto = 9\nquantity = 'stability_radius'\ncrosses = 0\n"), 2.5, 1e-7);
  EXPECT_THAT([&] { search("from = 1\nto = 2\nquantity = 'spectral_radius'\ncrosses = 1\n"); },
              refuses("do not bracket"));
  EXPECT_THAT([&] { search("from = 1\nto = 2\nquantity = 'spectral'\ncrosses = 1\n"); }, refuses("spectral_radius"));
  EXPECT_THAT([&] { search("from = 0\nto = 2\nquantity = 'rate'\ncrosses = 1\n"); }, refuses("line 7: relax"));
}

TEST_F(Analyses, ASearchRunsOverWholeNumbersAndOverNames) {
  // The error is 0.2^n.
  EXPECT_EQ(
      found(
          "model = 'matrix'\n[options]\nphi = 'phi.csv'\npsi = 'psi.csv'\n[find]\noption = 'steps'\nfrom = 1\nto = 20\n"
          "quantity = 'error'\ncrosses = 1e-5\n"),
      8);
  EXPECT_NEAR(
      found(
          "model = 'formula'\ntask = 'analyze'\n[let]\na = 1\n[options]\nphi = 'a*exp(2*pi*i*k*t)'\nmodes = 1\n[find]\n"
          "option = 'a'\nfrom = 1\nto = 2\nquantity = 'riesz_upper'\ncrosses = 2\n"),
      std::sqrt(2), 1e-8);
  EXPECT_THAT([&] { study(kadec_ + "[find]\noption = 'modes'\nfrom = 1\nto = 9\nquantity = 'x'\ncrosses = 1\n"); },
              refuses("also fixed"));
}

TEST_F(Analyses, CasesStandForSeveralOptionsAndReferencesAreChecked) {
  const std::string cases =
      "[vary]\nrelax = [0.5, 1]\n[cases]\nown = {}\nplain = { method = 'classical', extras = 'none' }\n";
  const std::string reference = "[[reference]]\nquantity = 'spectral_radius'\nlabel = 'mine'\nexpression = ";
  const StudyResult result = run_study(study(pair_ + cases + reference + "'1-relax/4'\n"));
  EXPECT_NEAR(result.runs[0].quantities.at("spectral_radius")[0], 0.6, 1e-15);
  EXPECT_NEAR(result.runs[1].quantities.at("spectral_radius")[0], 0.5, 1e-15);
  EXPECT_FALSE(result.runs[1].quantities.contains("random_radius"));
  EXPECT_THAT(result.runs[2].references, ElementsAre(0.75));
  EXPECT_NE(result.fingerprint,
            run_study(study(pair_ + "[vary]\nrelax = [0.5, 1]\n[cases]\nown = {}\nplain = {}\n")).fingerprint);
  EXPECT_THAT([&] { study(pair_ + cases + reference + "'relx'\n"); }, refuses("line 15: cannot read 'relx'"));
  EXPECT_THAT([&] { study(pair_ + cases + "other = { relax = 1 }\n"); }, refuses("also varied"));
  EXPECT_THAT(report(run_study(study("show = ['nothing']\n" + pair_ + cases))).warnings(),
              warns("'nothing' is not drawn"));
}

#ifdef KACZ_MPIRUN
TEST_F(Analyses, ASearchIsTheSameOverMpi) {
  study(kadec_ +
        "[vary]\nshifts = ['inward', 'alternating']\n[find]\noption = 'epsilon'\nfrom = 0\nto = 0.45\nquantity = "
        "'riesz_lower'\ncrosses = 0.3\n");
  const Exit shared = shell(folder_, two_ranks + "kacz study s.toml --out two --json");
  ASSERT_EQ(shared.status, 0) << shared.errors;
  EXPECT_EQ(shared.json()["runs"], shell(folder_, "kacz study s.toml --out one --json").json()["runs"]);
}
#endif

// Each is the shipped study with fewer trials. The tolerances are about three standard errors of what is compared.
TEST(Published, StrohmerAndVershyninsCountsOfSteps) {
  Study study = read_study(example("published/nonuniform-sampling.toml"));
  study.trials = 15;
  study.options.set("steps", 120'000);
  const StudyResult result = run_study(study, {.threads = 2});
  const auto median = [&](int order) { return statistics(result.runs[order].quantities.at("steps_to_target")).median; };
  EXPECT_NEAR(std::log(median(0) / 27'800), 0, 0.6);
  EXPECT_NEAR(std::log(median(1) / 2'800), 0, 0.4);
  EXPECT_NEAR(std::log(median(2) / 1'800), 0, 0.25);
  EXPECT_LT(median(2), median(1));
}

TEST(StudyWarnings, NameAGridPointAtWhichTheyArise) {
  Study study{.model = find_model("paley-wiener")};
  study.options = {{"modes", 2}};
  study.vary = {{"steps", {3, 9, 20}}};
  EXPECT_THAT(run_study(study).warnings,
              testing::Contains(testing::StartsWith("in 2 of 3 runs, such as at steps = 9: ")));
}
}  // namespace
}  // namespace kacz::test
