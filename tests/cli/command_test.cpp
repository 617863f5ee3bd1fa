#include "support/shell.hpp"
#include "support/support.hpp"

namespace kacz::test {
namespace {

class Command : public testing::Test {
 protected:
  Exit operator()(const std::string& line) const { return shell(folder_, line); }

  void expect_refusal(const std::string& line, const std::string& text) const {
    const Exit exit = shell(folder_, line);
    EXPECT_EQ(exit.status, 2) << line;
    EXPECT_THAT(exit.errors, HasSubstr(text)) << line;
    EXPECT_EQ(exit.out, "") << line;
  }

  Folder folder_;
  std::string a_ = folder_.write("A.csv", "2,1\n1,3\n");
  std::string b_ = folder_.write("b.csv", "4\n7\n");
  std::string study_ = folder_.write("s.toml",
                                     "format = 1\nmodel = \"learning\"\ntrials = 150\n[options]\npoints = "
                                     "\"random\"\nsteps = 300\n[vary]\nrelax = [0.5, 1]\n");
};

TEST_F(Command, EachOnePrintsOneObjectWithTheSharedKeys) {
  for (const std::string line : {"run kadec --compare", "analyze matrix --phi A.csv", "study s.toml",
                                 "solve A.csv b.csv", "learn A.csv --period 3 --eval 1,2", "list"}) {
    const Exit exit = (*this)("kacz " + line + " --json --seed 3 --threads 1");
    ASSERT_EQ(exit.status, 0) << line << exit.errors;
    const nlohmann::json json = exit.json();
    EXPECT_TRUE(json["format"] == 1 && json["version"] == version() && json["warnings"].is_array() &&
                json["options"]["seed"] == 3)
        << line;
    for (const char* phase : {"setup", "solve", "measure"}) EXPECT_TRUE(json["seconds"][phase].is_number()) << line;
    EXPECT_THAT((*this)("kacz " + line + " --help").out, HasSubstr("--json")) << line;
  }
}

TEST_F(Command, TheHelpOfAllModelsPassesNoneOffAsTheOthers) {
  const std::string help = (*this)("kacz run --help").out;
  EXPECT_THAT(help, testing::ContainsRegex("--signal TEXT +Differs by model. For matrix:"));
  EXPECT_THAT(help, HasSubstr("One of cyclic"));
}

TEST_F(Command, BadInputExitsWith2AndNamesItsCause) {
  expect_refusal("kacz rum", "did you mean 'run'");
  expect_refusal("kacz run", "MODEL is missing");
  expect_refusal("kacz run kadek", "did you mean 'kadec'");
  expect_refusal("kacz run cantor", "did you mean 'stationary', with --measure cantor?");
  expect_refusal("kacz run kadec --epsilom 0.1", "did you mean --epsilon");
  expect_refusal("kacz solve A.csv b.csv --tolerance 1", "did you mean --tol?");
  expect_refusal("kacz solve A.csv b.csv --x-format npy", "only with --out");
  expect_refusal("kacz run kadec --alpha 0.1", "--alpha: does not apply to the model kadec");
  expect_refusal("kacz run kadec --steps -1", "--steps");
  expect_refusal("kacz run kadec --epsilon nan", "--epsilon");
  expect_refusal("kacz run kadec --epsilon", "--epsilon");
  expect_refusal("kacz run kadec --modes 1 --modes 2", "--modes");
  expect_refusal("kacz run kadec --signal 1/t", "--signal");
  expect_refusal("kacz run kadec --out A.csv", "--out");
  expect_refusal("kacz solve A.csv s.toml", "s.toml");
  expect_refusal("echo 1,2,3 > c.csv; kacz solve A.csv c.csv", "c.csv is 1 x 3, but A.csv has 2 rows");
  expect_refusal("kacz solve A.csv b.csv --method augmented --sweeps 2", "--sweeps");
  expect_refusal("kacz learn A.csv", "--period");
}

TEST_F(Command, ValuesMayStartWithAMinus) {
  const nlohmann::json json = (*this)("kacz run faber --signal -t^2 --eval -0.25,0.5 --steps 010 --json").json();
  EXPECT_EQ(json["values"], (nlohmann::json{-0.0625, -0.25}));
  EXPECT_EQ(json["steps"], 10);
}

TEST_F(Command, AnOptionIsNoValue) {
  for (const std::string words : {"--out --json", "--signal --json", "--out --jsno"})
    expect_refusal("kacz run fourier " + words, "needs a value");
  EXPECT_EQ((*this)("kacz run faber --steps 2 --signal --t").status, 0);
}

TEST_F(Command, SolveStoresItsResultEvenWhenItFallsShort) {
  const Exit exit = (*this)("kacz solve A.csv b.csv --sweeps 1 --out short --x-format npy --json");
  EXPECT_EQ(exit.status, 3);
  EXPECT_EQ(read_matrix(folder_.path() / "short/x.npy").vector<double>()[0], exit.json()["x"][0].get<double>());
  EXPECT_EQ((*this)("kacz solve A.csv b.csv --sweeps 1 --tol 0").status, 0);
  EXPECT_TRUE(are_close(Vector<double>{{1, 2}},
                        ((*this)("kacz solve A.csv b.csv --x0 short/x.npy --out full"),
                         read_matrix(folder_.path() / "full/x.csv").vector<double>()),
                        1e-9));
}

TEST_F(Command, WithoutGnuplotTheTablesAreStillWritten) {
  const Exit exit = (*this)("PATH=/nowhere " KACZ_COMMAND " run kadec --out plain");
  EXPECT_EQ(exit.status, 0);
  EXPECT_THAT(exit.errors, HasSubstr("gnuplot"));
  EXPECT_THAT(contents(folder_.path() / "plain/curve.csv"), HasSubstr("method,step,error\ndual,1,"));
  EXPECT_EQ((*this)("cd plain && gnuplot error.gp && test -s error.svg -a -s error.pdf").status, 0);
}

TEST_F(Command, AFullDiskIsAnErrorAndLosesNothing) {
  const Exit cut = (*this)("ulimit -f 100; kacz study s.toml");
  EXPECT_EQ(cut.status, 1);
  EXPECT_THAT(cut.errors, HasSubstr("cannot write"));
  EXPECT_EQ((*this)("kacz study s.toml --json").json()["runs"],
            (*this)("kacz study s.toml --out fresh --json").json()["runs"]);
  const std::string stored = contents(folder_.path() / "fresh/result.json");
  EXPECT_EQ((*this)("ulimit -f 2; kacz study s.toml --out fresh").status, 1);
  EXPECT_EQ(contents(folder_.path() / "fresh/result.json"), stored);
  EXPECT_EQ((*this)("kacz list > /dev/full").status, 1);
}

TEST_F(Command, AKilledStudyResumes) {
  (*this)(
      "kacz study s.toml --threads 1 & while kill -0 $! && ! grep -qs '\"task\":9,' results/s/journal.jsonl; do sleep "
      "0.005; done; kill -9 $!; wait");
  EXPECT_THAT((*this)("kacz study s.toml").out, HasSubstr("kept from an earlier run"));
  EXPECT_EQ((*this)("kacz study s.toml --json").json()["runs"],
            (*this)("kacz study s.toml --out fresh --json").json()["runs"]);
}

#ifdef KACZ_MPIRUN
TEST_F(Command, TwoRanksGiveTheNumbersOfOne) {
  const std::string mpirun = two_ranks + "kacz study ";
  const Exit shared = (*this)(mpirun + "s.toml --json");
  ASSERT_EQ(shared.status, 0) << shared.errors;
  EXPECT_EQ(shared.json()["runs"], (*this)("kacz study s.toml --out alone --json").json()["runs"]);
  EXPECT_EQ((*this)(mpirun + "s.toml --seed 9").status, 2);  // the folder is taken, and no rank is left waiting
  EXPECT_EQ((*this)(mpirun + "A.csv").status, 2);
}

TEST_F(Command, RanksFailTogetherWhereOneLacksAnInputFile) {
  folder_.write("m.toml", "format = 1\nmodel = \"matrix\"\ntrials = 4\n[options]\nphi = \"A.csv\"\n");
  const Exit exit = (*this)("mkdir 0 1; cp m.toml A.csv 0; cp m.toml 1\n" + two_ranks +
                            "sh -c 'cd $OMPI_COMM_WORLD_RANK; kacz study m.toml'");
  EXPECT_EQ(exit.status, 2);
  EXPECT_THAT(exit.errors, HasSubstr("rank 1 sees another study file or other input files"));
}

TEST_F(Command, ASecondStudyWithinOneLaunchIsExplained) {
  const Exit exit = (*this)(two_ranks + "sh -c 'kacz study s.toml && kacz study s.toml --out again'");
  EXPECT_EQ(exit.status, 2);
  EXPECT_THAT(exit.errors, HasSubstr("only once within an mpirun"));
}
#endif

TEST_F(Command, AForeignLauncherIsRefusedUnlessMpiIsOff) {
  for (const std::string launcher : {"PMI_SIZE=2 PMI_RANK=0",
                                     "SLURM_STEP_NUM_TASKS=2 SLURM_JOBID=1 SLURM_JOB_ID=1 SLURM_STEPID=0 "
                                     "SLURM_STEP_ID=0 SLURM_NODELIST=localhost SLURM_PROCID=0"}) {
    expect_refusal(launcher + " OMPI_MCA_btl=self OMPI_MCA_oob_tcp_if_include=lo kacz study s.toml", "--mpi off");
    EXPECT_EQ((*this)(launcher + " kacz study s.toml --mpi off").status, 0);
  }
}

#ifndef KACZ_SANITIZED  // a sanitizer reserves terabytes of address space
TEST_F(Command, UnderAnAddressCapWorkIsDoneOrRefusedAndNeverHangs) {
  folder_.write(
      "g.toml",
      "format = 1\nmodel = \"gaussian\"\ntask = \"analyze\"\ntrials = 16\n[options]\nrows = 60\ncolumns = 30\n");
  EXPECT_EQ((*this)("ulimit -v 1000000; timeout 60 kacz study g.toml --threads 8").status, 0);
  EXPECT_EQ((*this)("ulimit -v 400000; timeout 60 kacz analyze matrix").status, 0);
  expect_refusal("ulimit -v 200000; timeout 60 kacz analyze matrix", "work space of OpenBLAS");
  write_matrix<double>(folder_.path() / "x.npy", gaussian<double>(4'000'037, 1, 1));
  expect_refusal("ulimit -v 600000; timeout 60 kacz run fourier --signal-file x.npy", "of memory");
}
#endif

TEST_F(Command, AJobThatCannotFitIsRefusedWithTheAmount) {
#if defined(KACZ_SANITIZED)
  const std::string cap;  // a sanitizer reserves terabytes of address space
#else
  const std::string cap = "ulimit -v 4194304; ";
  for (const std::string line : {"run stationary --steps 1e8", "run kadec --modes 20000 --method augmented",
                                 "run learning --kernel spline --points random --steps 1e8"}) {
    expect_refusal(cap + "kacz " + line, "GiB of memory");
  }
#endif
  for (const std::string line :
       {"run stationary --steps 1e12", "run faber --steps 1e12", "analyze babenko --modes 300000",
        "analyze stationary --steps 1e7", "run paley-wiener --operator random --modes 1e6",
        "run kadec --modes 1e6 --method augmented", "run gaussian --rows 1e9 --columns 1e9"}) {
    expect_refusal(cap + "kacz " + line, "GiB of memory");
  }
  expect_refusal("kacz run kadec --modes 1e8", "--modes");
}

}  // namespace
}  // namespace kacz::test
