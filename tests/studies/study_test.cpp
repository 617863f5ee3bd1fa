#include <nlohmann/json.hpp>

#include "studies/trial.hpp"
#include "support/support.hpp"

namespace kacz::test {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view small_study = R"(format = 1
model = "kadec"
trials = 4
[options]
modes = 4
signal = "random"
noise = 0.01
[vary]
method = ["classical", "dual"]
epsilon = { from = 0.0, to = 0.3, count = 3 }
)";

nlohmann::json runs_of(const StudyResult& result) { return nlohmann::json::parse(report(result).json())["runs"]; }

class Studies : public testing::Test {
 protected:
  Study study(std::string_view text = small_study) const { return read_study(folder_.write("s.toml", text)); }
  Study changed(const std::string& from, const std::string& to) const {
    std::string text(small_study);
    return study(text.replace(text.find(from), from.size(), to));
  }

  Folder folder_;
  fs::path out_ = folder_.path() / "out";
};

TEST_F(Studies, TheGridFollowsTheFileAndEachTrialIsARun) {
  const StudyResult result = run_study(study());
  ASSERT_EQ(result.runs.size(), 6);
  EXPECT_THAT(result.runs[1].point, ElementsAre(Value("classical"), Value(0.15)));
  Settings settings = result.runs[4].options;
  settings.set("seed", static_cast<std::int64_t>(trial_seed(result.study, 2)));
  EXPECT_EQ(run_of("kadec", settings).error, result.runs[4].error.trials[2]);
  // Without a perturbation the methods are one, and they see the same draws.
  EXPECT_THAT(result.runs[0].error.trials, testing::Pointwise(DoubleNear(1e-12), result.runs[3].error.trials));
  EXPECT_EQ(runs_of(run_study(study(), {.threads = 3})), runs_of(result));
}

TEST_F(Studies, MistakesAreRefusedWithTheirLine) {
  const auto reading = [this](const std::string& from, const std::string& to) {
    return [=, this] { changed(from, to); };
  };
  EXPECT_THAT(reading("epsilon", "epsilom"), refuses("line 10: unknown key 'epsilom'; did you mean 'epsilon'"));
  EXPECT_THAT(reading("[vary]", "[very]"), refuses("line 8: unknown key 'very'; did you mean 'vary'"));
  EXPECT_THAT(reading("modes = 4", "modes = \"4\""), refuses("line 5: modes: expected a whole number"));
  EXPECT_THAT(reading("\"dual\"", "\"duel\""), refuses("line 9"));
  EXPECT_THAT(reading("count", "cuont"), refuses("did you mean 'count'"));
  EXPECT_THAT(reading("count = 3", "count = 3, log = true"), refuses("positive ends"));
  EXPECT_THAT(reading("noise = 0.01", "epsilon = 0.1"), refuses("both fixed and varied"));
  EXPECT_THAT(reading("signal = \"random\"", "smoothness = 3"), refuses("line 6: smoothness: applies only"));
  EXPECT_THAT(reading("format = 1", "format = 2"), refuses("later release"));
  EXPECT_THAT(reading("format = 1", ""), refuses("'format' is missing"));
  EXPECT_THAT(reading("trials = 4", "trials = 4 4"), refuses("line 3"));
  EXPECT_THAT(reading("trials = 4", "trials = 9000000"), refuses("runs"));
}

TEST_F(Studies, AFailingGridPointIsRecordedAndTheRestGoOn) {
  const StudyResult result =
      run_study(changed("{ from = 0.0, to = 0.3, count = 3 }", "[0.5, 7, 0.1]"), {.journal_folder = out_});
  EXPECT_THAT(result.runs[1].failure, HasSubstr("epsilon"));
  EXPECT_THAT(result.runs[3].failure, HasSubstr("coincide"));
  EXPECT_EQ(result.runs[5].trials.size(), 4);
  EXPECT_THAT(result.warnings, warns("3 of 6 grid points failed"));
  EXPECT_THAT(report(result).write(out_), ElementsAre());
}

TEST_F(Studies, EvaluatedValuesAreKept) {
  const StudyResult result =
      run_study(changed("signal = \"random\"\nnoise = 0.01", "signal = \"cos(2*pi*t)\"\neval = [0, 0.5]"));
  EXPECT_THAT(result.runs[5].quantities.at("value_2"), testing::Each(DoubleNear(-1, 1e-13)));
}

TEST_F(Studies, AnOptionIsDroppedWhereItDoesNotApply) {
  const StudyResult result = run_study(changed("noise", "mismatch"));
  EXPECT_FALSE(result.runs[0].options.has("mismatch"));
  EXPECT_EQ(result.runs[3].options.real("mismatch"), 0.01);
}

TEST_F(Studies, AnInterruptedOneResumesToTheSameNumbers) {
  const auto interrupt = [](double fraction) {
    if (fraction > 0.4) throw std::runtime_error("interrupted");
  };
  EXPECT_THROW(run_study(study(), {.journal_folder = out_, .progress = interrupt}), std::runtime_error);
  fs::resize_file(out_ / "journal.jsonl", fs::file_size(out_ / "journal.jsonl") - 20);  // as a kill may leave it
  const StudyResult resumed = run_study(study(), {.threads = 2, .journal_folder = out_});
  EXPECT_EQ(resumed.resumed, 9);
  EXPECT_EQ(runs_of(resumed), runs_of(run_study(study())));
  EXPECT_EQ(run_study(changed("trials", "title = \"Renamed\"\ntrials"), {.journal_folder = out_}).resumed, 24);
}

TEST_F(Studies, AnotherStudysFolderIsKept) {
  report(run_study(study(), {.journal_folder = out_})).write(out_);
  const std::string stored = contents(out_ / "result.json");
  const auto other = [&] { run_study(changed("0.01", "0.02"), {.journal_folder = out_}); };
  EXPECT_THAT(other, refuses("--overwrite"));
  EXPECT_THAT([&] { report(run_of("kadec")).write(out_); }, refuses("--overwrite"));
  fs::remove(out_ / "journal.jsonl");
  EXPECT_THAT(other, refuses("--overwrite"));
  EXPECT_EQ(contents(out_ / "result.json"), stored);
  EXPECT_EQ(run_study(changed("0.01", "0.02"), {.journal_folder = out_, .overwrite = true}).resumed, 0);
}

TEST_F(Studies, FilesAreFoundBesideTheStudyAndAChangeInThemIsNoticed) {
  const Study reading = study("format = 1\nmodel = \"matrix\"\n[options]\nphi = \"phi.csv\"\n");
  EXPECT_THAT([&] { run_study(reading, {.journal_folder = out_}); }, refuses("phi.csv"));
  folder_.write("phi.csv", "1,0\n0,1\n");
  EXPECT_EQ(run_study(reading, {.journal_folder = out_}).runs[0].error.last.mean, 0);
  folder_.write("phi.csv", "1,0\n1,1\n");
  EXPECT_THAT([&] { run_study(reading, {.journal_folder = out_}); }, refuses("input files"));
}

TEST_F(Studies, TheIntervalOfARateHoldsItsTheory) {
  const StudyRun spline = run_study({.model = find_model("learning"),
                                     .trials = 30,
                                     .options = {{"kernel", "spline"}, {"points", "random"}, {"steps", 10'000}}},
                                    {.threads = 2})
                              .runs[0];
  const StudyRate& rate = spline.error_l2->rate;
  ASSERT_TRUE(rate.kind == Rate::Kind::algebraic && rate.interval);
  EXPECT_EQ(spline.error_l2->theory->value, 0.75);
  EXPECT_TRUE(rate.interval->lower < 0.75 && rate.interval->upper > 0.75 &&
              rate.interval->upper - rate.interval->lower < 0.2)
      << rate.interval->lower << ' ' << rate.interval->upper;
}

TEST(Statistics, AreThoseOfNumPy) {
  const Statistics s = statistics({4, 1, 3, 2});
  EXPECT_THAT((std::array{s.mean, s.rms, s.median, s.q05, s.q95}),
              testing::Pointwise(DoubleNear(1e-15), std::array{2.5, std::sqrt(7.5), 2.5, 1.15, 3.85}));
  EXPECT_EQ(statistics({1, 2, INFINITY}).median, 2);
}

TEST(Journal, KeepsWhatIsNotFinite) {
  detail::Trial trial;
  trial.quantities = {{"a", std::nan("")}, {"b", HUGE_VAL}, {"c", -HUGE_VAL}};
  const auto read = detail::decode(detail::encode(trial)).value().quantities;
  EXPECT_TRUE(std::isnan(read.at("a")) && read.at("b") == HUGE_VAL && read.at("c") == -HUGE_VAL);
}

}  // namespace
}  // namespace kacz::test
