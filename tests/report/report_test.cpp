#include <regex>

#include "report/gnuplot.hpp"
#include "report/layout.hpp"
#include "support/shell.hpp"
#include "support/support.hpp"

namespace kacz::test {
namespace {

namespace fs = std::filesystem;

TEST(Report, CurvesThatCoincideAreDrawnWider) {
  using Style = detail::Series::Style;
  const std::vector<double> x{1, 10, 100}, falling{1, 0.1, 0.01};
  const detail::Figure figure{.name = "error",
                              .log_x = true,
                              .log_y = true,
                              .series = {{"first", x, falling},
                                         {"apart", x, {1, 0.5, 0.4}},
                                         {"second", {1, 100}, {1.001, 0.01}},
                                         {"third", x, falling, Style::line_points},
                                         {"theory", x, falling, Style::dashed}}};
  EXPECT_THAT(detail::covered_depths(figure), ElementsAre(2, 0, 1, 0, 0));
}

// After 257 terms of the Fourier series, the worst signal is a wave of frequency 129. After 9, it is one of 5.
TEST(Report, AWorstSignalThatSwingsFastIsDrawnCloseUp) {
  for (const auto& [modes, width] : {std::pair{128, 32.0 / 129}, std::pair{4, 1.0}}) {
    const Report page = report(analyze(find_model("fourier"), {{"sobolev", 1.0}, {"modes", modes}}));
    const std::vector<double>& t =
        std::ranges::find(page.document().figures, "worst-signal", &detail::Figure::name)->series[0].x;
    EXPECT_NEAR(t.back() - t.front(), width, 0.02);
  }
}

TEST(Report, ItsCommandRepeatsIt) {
  const Folder folder;
  const Exit first = shell(
      folder, R"(kacz run formula --let 'a=0.3' --let b=2 --signal 'abs(t - a)*b' --steps 9 --swap --out a --json)");
  const std::string page = contents(folder.path() / "a" / "report.html");
  const std::size_t start = page.find("<pre>") + 5;
  const std::string line =
      std::regex_replace(page.substr(start, page.find("</pre>") - start), std::regex("&#39;"), "'");
  EXPECT_THAT(line, testing::StartsWith("kacz run formula "));
  EXPECT_EQ(shell(folder, line + " --json").json()["options"], first.json()["options"]);
}

TEST(Report, SpeaksToAPerson) {
  const std::string analysis = report(analyze(find_model("paley-wiener"), {{"epsilon", 0.0}, {"modes", 4}})).summary();
  EXPECT_FALSE(std::regex_search(analysis, std::regex("e-[123][0-9]"))) << analysis;
  const std::string summary = report(run_of("paley-wiener", {{"noise", 0.1}})).summary();
  EXPECT_THAT(summary, HasSubstr("steps\n  L2 error"));
  EXPECT_THAT(summary, HasSubstr("Largest ‖ψ‖"));
}

TEST(Report, UsersTextStaysTextEverywhere) {
  const Folder folder;
  const std::string mark = (folder.path() / "ran").string();
  for (const std::string& text :
       {"'; system 'touch " + mark + "' #", "\"`touch " + mark + "`\"", "x\nsystem 'touch " + mark + "'\n",
        "''`touch " + mark + "`@a \\", std::string("<script>alert(1)</script> &#x3c; %s%n ]]> a_b^{c \xFF")}) {
    const detail::Series series{text, {1, 2}, {1, 2}};
    const detail::HeatMap map{Matrix<double>::Identity(2, 2), text, false, {text, text}, {text, text}};
    const Report page(
        {.command = "run",
         .title = text,
         .options = {{"file", text}},
         .warnings = {text},
         .facts = {{text, text}},
         .notes = {text},
         .tables = {{"table", {{text, std::vector{text}}}, text}},
         .figures = {
             {.name = "lines", .title = text, .x_label = text, .y_label = text, .series = {series}, .caption = text},
             {.name = "cells", .heat_map = map}}});
    EXPECT_THAT(page.write(folder.path()), ElementsAre()) << text;
    EXPECT_FALSE(fs::exists(mark)) << text;
    for (const char* name : {"report.html", "lines.svg", "cells.svg"}) {
      EXPECT_THAT(contents(folder.path() / name), Not(HasSubstr("<script"))) << name;
    }
    EXPECT_TRUE(nlohmann::json::accept(contents(folder.path() / "result.json")));
  }
}

TEST(Report, CsvHoldsNoFormulas) {
  const detail::ReportTable table{
      "t",
      {{"=name", std::vector<std::string>{"-t", " @x", "a,\"b\"\n"}}, {"n", std::vector<double>{-1.5, NAN, INFINITY}}}};
  EXPECT_EQ(to_csv(table), "'=name,n\n'-t,-1.5\n' @x,\n\"a,\"\"b\"\"\n\",Inf\n");
}

TEST(Report, EveryModelDrawsEveryFigure) {
  for (const Model& model : built_in_models()) {
    const Folder folder;
    for (const Report& page : {report(run(model)), report(analyze(model))}) {
      EXPECT_THAT(page.write(folder.path()), ElementsAre()) << model.name;
      const nlohmann::json files = nlohmann::json::parse(contents(folder.path() / "result.json"))["files"];
      for (const std::string name : files) EXPECT_GT(fs::file_size(folder.path() / name), 0) << name;
      // The second report leaves nothing of the first.
      EXPECT_EQ(std::distance(fs::directory_iterator(folder.path()), {}), files.size());
      EXPECT_THAT(contents(folder.path() / "report.html"), HasSubstr("data:image/svg+xml;base64,"));
    }
  }
}

TEST(Report, DegenerateResultsStillDraw) {
  const Folder folder;
  for (const Settings& settings :
       {Settings{{"signal", "0"}}, Settings{{"steps", 1}}, Settings{{"at", 0}}, Settings{{"relax", 50}}}) {
    EXPECT_THAT(report(run_of("learning", settings)).write(folder.path()), ElementsAre());
  }
  EXPECT_THAT(report(solve_system<double>(Rows<double>{{1}}, Matrix<double>{{0}})).write(folder.path()), ElementsAre());
  EXPECT_THAT(report(analyze(find_model("kadec"), {{"modes", 0}})).write(folder.path()), ElementsAre());
}

TEST(Report, AUsersFileIsNotReplacedUnasked) {
  const Folder folder;
  folder.write("curve.csv", "mine");
  const Report page = report(run_of("matrix"));
  EXPECT_THAT([&] { page.write(folder.path()); }, refuses("curve.csv"));
  EXPECT_EQ(contents(folder.path() / "curve.csv"), "mine");
  EXPECT_THAT(page.write(folder.path(), true), ElementsAre());
}

// The lower bound is 1 − sin πε = 4.9348e-12, of which doubles give three digits.
TEST(Report, ASmallLowerBoundHasOnlyItsOwnDigits) {
  const std::string summary = report(analyze(find_model("kadec"), {{"epsilon", 0.499999}})).summary();
  EXPECT_THAT(summary, HasSubstr("[4.93e-12, 2]"));
  EXPECT_THAT(summary, HasSubstr("leaves at most 1 - "));
}

TEST(Report, GivesNoSlopeAcrossTheStartOfAnAverage) {
  const auto summary = [](Index from) {
    return report(run_of("learning", {{"points", "random"}, {"steps", 1000}, {"average-from", from}})).summary();
  };
  EXPECT_THAT(summary(100), HasSubstr("ends with the slope"));
  EXPECT_THAT(summary(900), Not(HasSubstr("ends with the slope")));
}

// Each sweep along two lines leaves the squared cosine of their angle.
TEST(Report, ExplainsARepeatedList) {
  const Folder folder;
  const Settings lines{{"phi", folder.write("phi.csv", "1,0\n0.96,0.28\n")}, {"sweeps", 100}};
  EXPECT_THAT(report(run_of("matrix", lines)).summary(), HasSubstr("leaves 0.9216 of this signal's error"));
  EXPECT_THAT(report(run_of("kadec", {{"modes", 4}, {"sweeps", 40}})).summary(), HasSubstr("distance from its span"));
}

// The sweep of this pair is 0, so the identity is the least change that ends convergence.
TEST(Report, OfASweepThatLeavesNothingSaysSoPlainly) {
  const Folder folder;
  const Settings pair{{"phi", folder.write("phi.csv", "1,0\n1,1\n1,2\n")},
                      {"psi", folder.write("psi.csv", "1,0\n0,1\n-1,1\n")}};
  const std::string summary = report(analyze(find_model("matrix"), pair)).summary();
  EXPECT_THAT(summary, HasSubstr("exactly 0 after finitely many sweeps"));
  EXPECT_THAT(summary, HasSubstr("does not apply, since there is no T"));
  EXPECT_THAT(summary, Not(testing::ContainsRegex("[0-9]{12}")));
}

TEST(Report, OfAComparisonSaysWhoseFloorIsReached) {
  const RunResult result =
      run_of("formula", {{"phi", "t^n"}, {"length", 8}, {"psi", "dual"}, {"signal", "exp(t)"}, {"compare", true}});
  EXPECT_THAT(result.warnings, testing::Contains(testing::StartsWith("augmented: the error is near or below")));
  const Folder folder;
  report(result).write(folder.path());
  EXPECT_THAT(contents(folder.path() / "error.svg"), HasSubstr("floor of augmented"));
}

TEST(Report, GivesTheLastSlopeOfAPowerThatBends) {
  const auto summary = [](const char* signal) {
    return report(run_of("faber", {{"signal", signal}, {"steps", 65'536}})).summary();
  };
  EXPECT_THAT(summary("cos(2*pi*t)+1e-3*abs(t)^0.5"), HasSubstr("but the last decade's slope is -1.38"));
  EXPECT_THAT(summary("cos(2*pi*t)"), Not(HasSubstr("slope")));
}
}  // namespace
}  // namespace kacz::test
