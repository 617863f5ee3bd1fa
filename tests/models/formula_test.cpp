#include <numeric>

#include <fmt/format.h>

#include "models/literal.hpp"
#include "support/shell.hpp"

namespace kacz::test {
namespace {

RunResult run_formula(const Settings& settings) { return run_of("formula", settings); }

// The formula as written takes the built-in model's path. With a term that hides its structure, it takes the plain one.
void expect_twins(const std::string& model, const Settings& own, const Settings& formula, const Settings& shared,
                  double tolerance) {
  SCOPED_TRACE(model);
  const RunResult built_in = run_of(model, amended(own, shared));
  Settings hidden = formula;
  for (const char* option : {"phi", "psi"}) {
    if (formula.has(option)) hidden.set(option, fmt::format("({})+0*n*t", formula.text(option)));
  }
  for (const Settings& written : {formula, hidden}) {
    const RunResult twin = run_formula(amended(written, shared));
    const bool plain = written.values() != formula.values();
    EXPECT_EQ(twin.engine, plain && twin.method != Method::augmented ? "reference" : built_in.engine);
    EXPECT_THAT(twin.curve.error, is_near(built_in.curve.error, tolerance));
    EXPECT_THAT(twin.curve.error_l2, is_near(built_in.curve.error_l2, tolerance));
    ASSERT_EQ(twin.values.index(), built_in.values.index());
    std::visit(
        [&]<class V>(const V& values) { EXPECT_TRUE(are_close(std::get<V>(twin.values), values, 10 * tolerance)); },
        built_in.values);
  }
}

TEST(Twins, InL2) {
  for (const Settings& variant : std::vector<Settings>{
           {},
           {{"swap", true}, {"signal", "t+i*abs(t-0.1)"}},
           {{"method", "augmented"}},
           {{"method", "classical"}, {"sweeps", 3}, {"order", "shuffle"}, {"relax", 0.8}, {"noise", 0.01}},
           {{"mismatch", 0.2}, {"sweeps", 2}}}) {
    const Settings shared = amended({{"modes", 6}, {"eval", 0.3}}, variant);
    expect_twins("paley-wiener", {},
                 {{"let", "g = 1+0.3*cos(2*pi*t)"}, {"phi", "g*exp(2*pi*i*k*t)"}, {"psi", "exp(2*pi*i*k*t)/g"}}, shared,
                 1e-12);
    expect_twins("paley-wiener", {{"multiplier", "sign(t)"}}, {{"transform", "I+0.3*multiply(sign(t))"}}, shared,
                 1e-12);
    expect_twins("babenko", {}, {{"phi", "abs(t)^0.25*exp(2*pi*i*k*t)"}, {"psi", "e^(2*pi*i*k*t)/abs(t)^0.25"}}, shared,
                 1e-10);
    if (variant.has("method")) expect_twins("kadec", {}, {{"phi", "exp(2*pi*i*(k+0.2*(-1)^k)*t)"}}, shared, 1e-12);
  }
}

TEST(Twins, InAMeasure) {
  for (const Settings& measure :
       std::vector<Settings>{{{"measure", "cantor"}},
                             {{"measure", "poisson"}, {"lebesgue", 0.3}},
                             {{"measure", "self-similar"}, {"ratio", 0.2}, {"offsets", std::vector{-0.4, 0.1, 0.35}}},
                             {{"measure", "density"}, {"density", "abs(t)^-0.3"}}}) {
    for (const char* signal : {"cos(2*pi*t)", "abs(t-0.05)+i*(t>0)"}) {
      expect_twins("stationary", {}, {{"phi", "exp(2*pi*i*n*t)"}},
                   amended({{"steps", 40}, {"signal", signal}, {"eval", 0.3}}, measure), 1e-11);
    }
  }
}

// A formula that is the hats but for one of them, or at one point, must not be taken for them.
TEST(Twins, OnlyTheVeryHatsAreRecognised) {
  const std::string hat = "max(0,1-2*m*abs(wrap(t-a)))";
  const auto value = [](const std::string& psi, double t) {
    const RunResult result = run_formula({{"let", "m = 2^floor(log2(max(n,1))); a = n==0 ? 0 : (n+0.5)/m-1"},
                                          {"point", "a"},
                                          {"psi", "n==0 ? 1 : " + psi},
                                          {"signal", "cos(2*pi*t)"},
                                          {"steps", 32},
                                          {"eval", t}});
    return std::get<Vector<double>>(result.values)[0];
  };
  // Hat 20 stands on [1/4, 5/16], and its coefficient is the signal less the chord.
  const auto x = [](double t) { return std::cos(2 * pi * t); };
  const double c = x(9.0 / 32) - (x(0.25) + x(5.0 / 16)) / 2, t = 17.0 / 64, chord = (x(0.25) + x(9.0 / 32)) / 2;
  EXPECT_NEAR(value(hat, t), chord, 1e-14);
  EXPECT_NEAR(value(fmt::format("(n==20 ? min(1,1.5*{0}) : {0})", hat), t), chord + c / 4, 1e-12);
  EXPECT_NEAR(value(fmt::format("({}+(n==20)*max(0,1-1e4*abs(t-17/64)))", hat), t), chord + c, 1e-12);
}

TEST(Twins, InC) {
  expect_twins("fourier", {}, {{"space", "c"}, {"phi", "exp(2*pi*i*k*t)"}},
               {{"modes", 8}, {"signal", "abs(t)"}, {"eval", 0.3}}, 1e-9);
  for (const char* signal : {"exp(sin(2*pi*t))", "exp(2*pi*i*t)"}) {
    const Settings shared{{"steps", 50}, {"signal", signal}, {"noise", 0.01}, {"eval", 0.3}};
    expect_twins("faber", {},
                 {{"let", "m = 2^floor(log2(max(n,1))); a = n==0 ? 0 : (n+0.5)/m-1"},
                  {"point", "a"},
                  {"psi", "n==0 ? 1 : max(0,1-2*m*abs(wrap(t-a)))"}},
                 shared, 1e-9);
    const std::map<std::string, std::string> kernels{{"von-mises", "exp(20*(cos(2*pi*(t-a))-1))"},
                                                     {"poisson", "1/(1+80*sin(pi*t-pi*a)^2)"},
                                                     {"fejer", "(sin(33*pi*(t-a))/sin(pi*(t-a))/33)^2"}};
    for (const auto& [kernel, psi] : kernels) {
      expect_twins("learning", {{"kernel", kernel}}, {{"let", "a = n*(sqrt(5)-1)/2"}, {"point", "a"}, {"psi", psi}},
                   amended(shared, {{"threshold", 0.001}}), 1e-9);
    }
  }
  const RunResult hats = run_formula(
      {{"let", "a = rand(n)"}, {"point", "a"}, {"psi", "3*max(0,0.13-abs(wrap(t-a)))"}, {"normalize", true}});
  EXPECT_EQ(hats.engine, "running-sums");
}

TEST(Formula, WhatOnlyLooksStructuredIsNotTakenForIt) {
  for (const char* psi : {"exp(-9*(t-a)^2)", "cos(pi*(t-a))", "cos(2*pi*(t-a-(n==7)/9))",
                          "cos(2*pi*(t-a))*(n!=7)+(n==7)", "cos(2*pi*(t+a))"}) {
    EXPECT_EQ(run_formula({{"let", "a = 0.3*n"}, {"point", "a"}, {"psi", psi}, {"steps", 12}}).engine, "reference")
        << psi;
  }
}

void expect_literal(const Literal& rule, const Settings& settings, const std::function<Complex(Index, double)>& phi,
                    const std::function<Complex(Index, double)>& psi, double tolerance = 1e-12) {
  constexpr Index count = 11;
  const Matrix<Complex> first = rule.sampled(count, phi), second = rule.sampled(count, psi);
  const Vector<Complex> x = rule.sampled(1, [](Index, double t) { return Complex(std::exp(t), std::abs(t)); });
  for (const bool swap : {false, true}) {
    const auto stepwise = [&](const Settings& more) {
      return run_stepwise("formula",
                          amended({{"length", count}, {"signal", "exp(t)+i*abs(t)"}, {"swap", swap}}, settings), count,
                          more);
    };
    const Matrix<Complex>&a = swap ? second : first, &b = swap ? first : second;
    EXPECT_THAT(stepwise({{"relax", 0.7}}).curve.error, is_near(Literal::errors(a, b, x, 0.7), tolerance)) << swap;
    EXPECT_THAT(stepwise({{"method", "classical"}}).curve.error,
                is_near(Literal::errors(a, Literal::classical(a), x), tolerance))
        << swap;
    EXPECT_NEAR(stepwise({{"method", "augmented"}}).error, Literal::projection_error(a, x), 1000 * tolerance) << swap;
  }
}

TEST(Formula, GeneralPairsFollowTheLiteralRecurrence) {
  const Literal rule(40);
  const auto chirp = [](Index n, double t) {
    return mode(n, t + 0.1 * t * t) * (1 + 0.3 * std::cos(t * static_cast<double>(n)));
  };
  const auto kinked = [](Index n, double t) { return mode(n, t) * (1 + std::abs(t - static_cast<double>(n) / 40)); };
  expect_literal(rule,
                 {{"phi", "exp(2*pi*i*k*(t+0.1*t^2))*(1+0.3*cos(t*n))"}, {"psi", "exp(2*pi*i*k*t)*(1+abs(t-n/40))"}},
                 chirp, kinked);
  expect_literal(
      rule, {{"phi", "i^n*(2+t)*exp(2*pi*i*k*t)/(n+2)"}, {"psi", "conj(exp(-2*pi*i*k*(t+0.1))*(1+i*t))"}},
      [](Index n, double t) { return std::pow(Complex(0, 1), n) * (2 + t) * mode(n, t) / static_cast<double>(n + 2); },
      [](Index n, double t) { return mode(n, t + 0.1) * Complex(1, -t); });
}

TEST(Formula, TransformsFollowTheLiteralRecurrence) {
  const Literal rule(40);
  const auto sign = [](double t) { return fold(t) < 0 ? -1.0 : 1.0; };
  // P = multiply(sign) shift(1/2) has P² = −I and P* = −P.
  const Complex c(0.3, 0.2);
  const auto twisted = [=](Complex by, Complex over) {
    return [=](Index n, double t) { return (mode(n, t) + by * sign(t) * mode(n, t - 0.5)) / over; };
  };
  expect_literal(rule, {{"transform", "I+(0.3+0.2*i)*multiply(sign(t))*shift(0.5)"}}, twisted(c, 1),
                 twisted(std::conj(c), std::conj(1.0 + c * c)));
  const auto gamma = [](double t) { return t + 0.1 * std::sin(2 * pi * t); };
  expect_literal(
      rule, {{"transform", "warp(t+0.1*sin(2*pi*t))"}}, [=](Index n, double t) { return mode(n, gamma(t)); },
      [=](Index n, double t) { return (1 + 0.2 * pi * std::cos(2 * pi * t)) * mode(n, gamma(t)); });
}

TEST(Formula, ClassicalSystemsHaveTheirKnownErrors) {
  // Haar's system leaves of t a sawtooth on 64 cells, and recovers a dyadic step exactly.
  const Settings haar{{"let", "m = 2^floor(log2(max(n,1))); u = m*(t+0.5)-(n-m)"},
                      {"phi", "n==0 ? 1 : (0<=u<1)*sqrt(m)*sign(0.5-u)"},
                      {"steps", 64}};
  EXPECT_NEAR(run_formula(amended(haar, {{"signal", "t"}})).error, 1 / (64 * std::sqrt(12)), 1e-15);
  const RunResult step = run_formula(amended(haar, {{"signal", "t>0.25"}, {"eval", 0.3}}));
  EXPECT_LT(step.error, std::min(step.error_floor, 1e-13));
  EXPECT_NEAR(std::get<Vector<double>>(step.values)[0], 1, 1e-13);
  // The best quadratic leaves of t³ the Legendre part.
  EXPECT_NEAR(run_formula({{"phi", "t^n"}, {"length", 3}, {"psi", "dual"}, {"signal", "t^3"}}).error,
              1 / (20 * std::sqrt(7)), 1e-14);
}

TEST(Formula, TheAnalysisIsMeasured) {
  const auto sequence = [](const Settings& settings) {
    return std::get<SequenceFindings>(analyze(find_model("formula"), settings).findings.measured);
  };
  const SequenceFindings dilates = sequence({{"phi", "sqrt(3)*(1-4*abs(wrap((2*n+1)*t)))"}, {"length", 8}});
  const Matrix<double> gram = Matrix<double>::NullaryExpr(8, 8, [](Index n, Index k) {
    return std::pow(std::pow(std::gcd(2 * n + 1, 2 * k + 1), 2) / static_cast<double>((2 * n + 1) * (2 * k + 1)), 2);
  });
  EXPECT_TRUE(are_close(dilates.gram, gram, 1e-13));
  EXPECT_FALSE(dilates.biorthogonal);
  EXPECT_TRUE(sequence({{"measure", "self-similar"},
                        {"ratio", 0.25},
                        {"offsets", std::vector{-0.25, 0.25}},
                        {"steps", 16},
                        {"phi", "exp(2*pi*i*t*sum(j,0,floor(log2(n)),4^j*mod(floor(n/2^j),2)))"}})
                  .biorthogonal);
  // Two constants with f_1(ψ_0) = 2 have V = [0 0; −2 0].
  EXPECT_NEAR(*sequence({{"phi", "n+1"}, {"psi", "1/(n+1)"}, {"length", 2}}).dual_defect, 6, 1e-13);
  EXPECT_FALSE(sequence({{"psi", "(1+1e-7*cos(2*pi*t))*exp(2*pi*i*k*t)"}, {"modes", 4}}).biorthogonal);

  const auto basis = [](const char* model, const Settings& settings) {
    return std::get<BasisFindings>(analyze(find_model(model), settings).findings.measured);
  };
  EXPECT_THAT(basis("formula", {{"space", "c"}, {"modes", 8}}).partial_sum_norms,
              is_near(basis("fourier", {{"modes", 8}}).partial_sum_norms, 1e-6));
  // Two steps give x(0) h(t) + (x(a) − x(0) h(a)) h(t − a), here cos 2πt x(0) + sin 2πt x(1/4).
  EXPECT_NEAR(
      basis("formula", {{"point", "n/4"}, {"psi", "cos(2*pi*(t-n/4))"}, {"length", 2}}).partial_sum_norms.back(),
      std::sqrt(2), 1e-12);
}

TEST(Formula, FaultsNameTheOptionTheIndexAndTheCause) {
  const std::vector<std::pair<Settings, std::string>> faults{
      {{{"phi", "eps*t"}}, "--phi: cannot read 'eps*t': unknown name 'eps'"},
      {{{"phi", "abs(t)^(-n/10)"}}, "--phi: at n = 5, the function is not in L2"},
      {{{"psi", "(n!=3)*exp(2*pi*i*k*t)"}}, "--psi: at n = 3, the vector is zero"},
      {{{"phi", "sqrt(t+1-n/4)"}}, "--phi: at n = 3, the function is not finite"},
      {{{"phi", "t"}, {"psi", "1"}, {"normalize", true}}, "--psi: at n = 0, f_n(psi_n) is zero"},
      {{{"psi", "dual"}}, "--length or --modes"},
      {{{"phi", "t^mod(n,2)"}, {"psi", "dual"}, {"length", 3}}, "dependent"},
      {{{"point", "1/(n-2)"}, {"psi", "1"}}, "--point: at n = 2"},
      {{{"phi", "sin(pi*(n+1)/2)*cos(2*pi*n*t)"}}, "--phi: at n = 1, the vector is zero"},
      {{{"phi", "cos(pi*n/2)*exp(2*pi*i*k*t)"}}, "--phi: at n = 1, the vector is zero"},
      {{{"phi", "sqrt(t+0.25)"}}, "--phi: at n = 0, the function is not finite"},
      {{{"phi", "cos(2*pi*64^n*t)"}}, "oscillates too fast"},
      {{{"point", "n"}}, "--psi"},
      {{{"point", "n"}, {"psi", "abs(t)^-0.1"}}, "not in C"},
      {{{"point", "n"}, {"psi", "1"}, {"method", "classical"}}, "--method"},
      {{{"transform", "I"}, {"measure", "cantor"}}, "--transform"},
      {{{"space", "c"}, {"signal", "abs(t)^-0.1"}}, "--signal"},
      {{{"sweeps", 2}}, "finite list"}};
  for (const auto& [settings, message] : faults) {
    EXPECT_THAT([&] { run_formula(settings.has("sweeps") ? settings : amended(settings, {{"steps", 8}})); },
                refuses(message));
  }
  EXPECT_THAT(run_formula({{"phi", "1"}, {"psi", "2"}, {"steps", 2}}).warnings, warns("f_n(psi_n) is 2 at n = 0"));
}

// The references are from 120-digit arithmetic.
TEST(Formula, CancellationCostsNoDigits) {
  const std::map<std::string, double> errors{{"(1-exp(-t^6))/t^6", 0.0012367690395982045},
                                             {"(1-cos(t))/abs(t)^2.3", 0.33193699874912685},
                                             {"(sin(t)-t+t^3/6)/t^5", 4.0540101297444439e-6},
                                             {"t^3/(t-sin(t))", 0.0062376576688893193},
                                             {"(1-cos(t))/t^2+exp(-(t/1e-6)^2)", 0.0014011559499924312}};
  for (const auto& [signal, error] : errors)
    EXPECT_NEAR(run_formula({{"signal", signal}, {"steps", 3}}).error, error, 3e-14) << signal;
}

TEST(Formula, PointsThatDifferByRoundingAreOnePoint) {
  const Findings found =
      analyze(find_model("formula"), {{"point", "n/7"}, {"psi", "exp(2*(cos(2*pi*(t-n/7))-1))"}, {"length", 70}})
          .findings;
  EXPECT_NEAR(std::get<BasisFindings>(found.measured).partial_sum_norms.back(), 1.69727, 1e-5);
}

TEST(Formula, ASmallDefectIsNotCalledZero) {
  const auto json =
      shell(Folder(), "kacz analyze formula --psi 'exp(2*pi*i*k*t)+1e-7*(n==0)*cos(2*pi*t)' --length 5 --json").json();
  EXPECT_FALSE(json["biorthogonal"].get<bool>());
  EXPECT_NEAR(json["partial_isometry_defect"].get<double>(), 1e-7 / std::sqrt(2), 1e-13);
}

TEST(Formula, AVariedNameKeepsOutOfTheResultsColumns) {
  const Folder folder;
  for (const char* name : {"run", "error", "rate", "step"}) {
    folder.write("s.toml", fmt::format("format = 1\nmodel = 'formula'\n[let]\n{0} = 1\n[options]\nsignal = "
                                       "'{0}*sign(t)'\nsteps = 1\n[vary]\n{0} = [10]\n",
                                       name));
    ASSERT_EQ(shell(folder, "kacz study s.toml --out o --overwrite").status, 0) << name;
    EXPECT_THAT(contents(folder.path() / "o/trials.csv"), HasSubstr(fmt::format("run,vary_{},trial,seed,error", name)));
  }
}

TEST(Formula, ThreadsChangeNoDigit) {
  const Settings settings{{"let", "a = rand(n)"}, {"phi", "exp((9+n)*cos(2*pi*(t-a))-n)"}, {"steps", 100}};
  EXPECT_EQ(run_formula(amended(settings, {{"threads", 1}})).curve.error,
            run_formula(amended(settings, {{"threads", 3}})).curve.error);
}

TEST(Formula, AStudyVariesItsNamedNumbersAndResumes) {
  const Folder folder;
  const std::string head =
      "format = 1\nmodel = 'formula'\n[options]\nphi = 'g*exp(2*pi*i*k*t)'\nsteps = 9\n[let]\neps = 0.3\n";
  const std::string text = head + "g = '1+eps*cos(2*pi*t)'\n[vary]\neps = [0, -0.25]\n[marks]\neps = 0\n";
  const Study study = read_study(folder.write("s.toml", text));
  const StudyResult result = run_study(study, {.journal_folder = folder.path()});
  const Exit direct =
      shell(folder,
            "kacz run formula --let eps=-0.25 --let 'g=1+eps*cos(2*pi*t)' --phi 'g*exp(2*pi*i*k*t)' --steps 9 --json");
  EXPECT_EQ(result.runs.at(1).error.last.mean, direct.json()["error"].get<double>());
  EXPECT_EQ(result.runs.at(1).options.text("let"), direct.json()["options"]["let"].get<std::string>());
  EXPECT_LT(result.runs.at(0).error.last.mean, result.runs.at(1).error.last.mean / 10);
  EXPECT_EQ(run_study(study, {.journal_folder = folder.path()}).resumed, 2);
  EXPECT_THAT(
      [&] {
        run_study(read_study(folder.write("s.toml", head + "g = '2'\n[vary]\neps = [0, -0.25]\n")),
                  {.journal_folder = folder.path()});
      },
      refuses("another study"));
  EXPECT_THAT([&] { read_study(folder.write("s.toml", head + "g = '1+'\n")); }, refuses("line 8"));
  EXPECT_THAT([&] { read_study(folder.write("s.toml", head + "[vary]\nesp = [1]\n")); }, refuses("unknown key"));
  EXPECT_THAT([&] { read_study(folder.write("s.toml", head + "noise = 1\n[vary]\nnoise = [1]\n")); },
              refuses("rename"));
}

}  // namespace
}  // namespace kacz::test
