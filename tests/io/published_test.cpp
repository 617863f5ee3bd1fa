#include "io/formats.hpp"
#include "support/support.hpp"

namespace kacz::test {
namespace {

// SciPy, NumPy and Python's packers wrote this matrix, and the right-hand side (4, 5), into the files of samples/.
Rows<Complex> published() { return Rows<Complex>{{1, 0, 2.5}, {0, -3, 0}}; }
std::string sample(const std::string& name) { return KACZ_SOURCE_DIR "/tests/io/samples/" + name; }
Rows<Complex> matrix_in(const std::string& bytes, const std::string& member = {}) {
  return detail::parse_matrix(bytes, "file", {}, member).dense<Complex>();
}

TEST(Published, EveryFormatGivesTheSameMatrix) {
  for (const char* name : {"csr.npz", "csc.npz", "coo.npz", "dia.npz", "bsr.npz", "bsr-by-columns.npz", "system.npz:A",
                           "system.mat:Problem.A", "version4.mat", "table.csv.gz", "table.csv.bz2", "table.csv.xz"})
    EXPECT_TRUE(are_close(read_matrix(sample(name)).dense<Complex>(), published(), 0)) << name;
  EXPECT_TRUE(are_close(read_matrix(sample("complex.mat")).dense<Complex>(), Complex(1, 2) * published(), 0));
  EXPECT_TRUE(read_matrix(sample("csc.npz")).is_sparse());
}

TEST(Published, ASparseMatrixMayHaveNoEntries) {
  EXPECT_TRUE(are_close(read_matrix(sample("zero.npz")).dense<double>(), Rows<double>::Zero(2, 3), 0));
}

TEST(Published, SeveralArraysAreNamed) {
  for (const char* name : {"system.npz", "system.mat"}) {
    const auto [a, b] = read_system(sample(name));
    EXPECT_TRUE(are_close(a.dense<Complex>(), published(), 0));
    EXPECT_TRUE(are_close(b.vector<double>(), Vector<double>{{4, 5}}, 0));
    EXPECT_THAT([&] { read_matrix(sample(name)); }, refuses(":NAME"));
  }
  EXPECT_THAT([] { read_matrix(sample("system.npz:c")); }, refuses("'A', 'b'"));
  EXPECT_THAT([] { read_system(sample("csr.npz")); }, refuses("no right-hand side"));
}

TEST(Published, DamageToAPackedFileNeverGivesOtherNumbers) {
  for (const char* name : {"table.csv.gz", "table.csv.bz2", "table.csv.xz", "coo.npz"}) {
    const std::string whole = contents(sample(name));
    int refused = 0;
    for (std::size_t i = 0; i < whole.size(); i += whole.size() / 100 + 1) {
      std::string flipped = whole;
      flipped[i] = static_cast<char>(flipped[i] ^ 4);
      for (const std::string& bytes : {flipped, whole.substr(0, i)}) {
        try {
          EXPECT_TRUE(are_close(matrix_in(bytes), published(), 0)) << name << " at " << i;
        } catch (const InputError&) {
          ++refused;
        }
      }
    }
    EXPECT_GT(refused, 40);
  }
}

TEST(Published, HarwellBoeingKeepsToFortransColumns) {
  const std::string file =
      "A title                                                                 KEY\n"
      "             4             1             1             1             1\n"
      "RRA                        2             3             3             0\n"
      "(4I1)           (3I1)           (3D10.3)            (1P,2F4.1)\n"
      "F                          1             0\n"
      "1234\n121\n 1.000D+00-3.000D+00 0.250D 01\n40.050.0\n";
  EXPECT_TRUE(are_close(matrix_in(file, "A"), published(), 0));
  EXPECT_TRUE(are_close(matrix_in(file, "b"), Vector<Complex>{{4, 5}}, 0));
  EXPECT_THAT([&] { matrix_in(file.substr(0, file.size() - 3)); }, refuses("line 9"));
  EXPECT_THAT([] { matrix_in("Title\n3 1 1 1\nrua 1 1 1 0\n(2I2) (1I2) (1F5.2)\n 1 2\n 1\n  400\n"); },
              refuses("no decimal point"));
  EXPECT_TRUE(are_close(matrix_in("Title\n3 1 1 1\nisa 2 2 2 0\n(3I2) (2I2) (2I2)\n 1 3 3\n 1 2\n 7 8\n"),
                        Rows<Complex>{{7, 8}, {8, 0}}, 0));
}

TEST(Published, OctaveVectorsSkewDiagonalsAndFractions) {
  EXPECT_TRUE(
      are_close(matrix_in("# Created by Octave\n# name: A\n# type: sparse matrix\n# nnz: 3\n# rows: 2\n# columns: "
                          "3\n1 1 1\n2 2 -3\n1 3 2.5\n"),
                published(), 0));
  EXPECT_TRUE(are_close(matrix_in("# name: A\n# type: diagonal matrix\n# rows: 2\n# columns: 2\n3\n4\n"),
                        Rows<Complex>{{3, 0}, {0, 4}}, 0));
  EXPECT_TRUE(are_close(
      matrix_in("# Created by Octave\n# name: A\n# type: int32 matrix\n# ndims: 2\n 2 2\n  1\n  2\n  -3\n  4\n"),
      Rows<Complex>{{1, -3}, {2, 4}}, 0));
  EXPECT_TRUE(
      are_close(matrix_in("%%MatrixMarket vector coordinate real general\n3 1\n2 5\n"), Vector<Complex>{{0, 5, 0}}, 0));
  EXPECT_TRUE(are_close(matrix_in("%%MatrixMarket matrix array real skew-symmetric\n2 2\n0\n7\n0\n"),
                        Rows<Complex>{{0, -7}, {7, 0}}, 0));
  EXPECT_TRUE(are_close(matrix_in("1/3,-2/5\n"), Rows<Complex>{{1.0 / 3, -0.4}}, 0));
  EXPECT_THAT([] { matrix_in("\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1 and more"); }, refuses("save the sheet as CSV"));
}

Samples dated(const std::string& text, const SampleColumns& columns = {}) {
  return detail::parse_samples(text, "file", columns, {});
}

TEST(Published, TheRowOfFieldWidthsInAnRdbTableIsPassedOver) {
  const Samples samples = dated(
      "# A gauge\nagency\tsite\tdatetime\tflow\tcode\n5s\t15s\t20d\t14n\t10s\n"
      "AB\t01234500\t2016-02-15\t310\tA\nAB\t01234500\t2016-02-16\t295\tA\n");
  EXPECT_THAT(samples.times, ElementsAre(16846, 16847));
  EXPECT_THAT(samples.values, ElementsAre(310, 295));
  EXPECT_EQ(samples.value_name, "flow");
  EXPECT_THAT(dated("datetime,flow,\n20d,14n,\n2016-02-15,310,\n2016-02-16,295,\n").values, ElementsAre(310, 295));
}

// 15 February 2016 is day 16,846.
TEST(Dates, AreReadAsPeopleWriteThem) {
  const std::vector<std::pair<std::string, double>> cases{{"20160215", 0},
                                                          {"15/02/2016", 0},
                                                          {"02/15/2016", 0},
                                                          {"2016/02/15", 0},
                                                          {"15-Feb-2016", 0},
                                                          {"\"February 15, 2016\"", 0},
                                                          {"15 Feb 2016 12:00 AM", 0},
                                                          {"15 Feb 2016 12:00 PM", 0.5},
                                                          {"2/15/2016 6:00:00 pm", 0.75},
                                                          {"201602150600", 0.25}};
  for (const auto& [date, part] : cases) {
    EXPECT_THAT(dated("time,value\n" + date + ",3\n").times, ElementsAre(16846 + part)) << date;
    EXPECT_THAT(dated("value,date\n3," + date + "\n").times, ElementsAre(16846 + part)) << date;
  }
  EXPECT_THAT(dated("t,y\n20160215,3\n", {.dates = DateOrder::numbers}).times, ElementsAre(20160215));
}

TEST(Dates, TheirOrderIsSettledByTheColumnOrByTheUser) {
  EXPECT_THAT(dated("t,y\n01/02/2016,1\n15/02/2016,2\n").times, ElementsAre(16832, 16846));
  EXPECT_THAT(dated("t,y\n01/02/2016,1\n02/15/2016,2\n").times, ElementsAre(16802, 16846));
  EXPECT_THAT([] { dated("t,y\n01/02/2016,1\n"); }, refuses("--dates"));
  EXPECT_THAT(dated("t,y\n01/02/2016,1\n", {.dates = DateOrder::month_first}).times, ElementsAre(16802));
  EXPECT_THAT([] { dated("t,y\n15/02/2016,1\n02/15/2016,2\n"); }, refuses("line 3"));
}

TEST(Dates, AClockFurtherOnIsFoundAndWhatMayBeLostIsSaid) {
  EXPECT_THAT(dated("date,day,time,y\n2016/02/15,Mon,12:00 AM,1\n2016/02/15,Mon,6:00 AM,2\n", {.value = "y"}).times,
              ElementsAre(16846, 16846.25));
  EXPECT_THAT(dated("date,hour,y\n2016-02-15,0,1\n2016-02-15,6,2\n", {.value = "y"}).warnings, warns("midnight"));
  for (const std::string code : {"15022016", "160215", "2016046"})
    EXPECT_THAT(dated("t,y\n" + code + ",1\n").warnings, warns("read as numbers"));
  EXPECT_THAT([] { dated("t,y\n15022016,1\n", {.dates = DateOrder::day_first}); }, refuses("no dates"));
  EXPECT_THAT(dated("date,Year,y\n2016-02-15,2016,1\n2016-02-16,2016,2\n2017-02-16,2017,2\n").warnings,
              warns("--value"));
}

TEST(SampleFiles, APreambleIsPassedOverAndADirtyCellIsBlamedItself) {
  const std::string table =
      "Station,Harbour\nLatitude,44.88\nHeight,12\n\ndate,value,sky\n2016-02-15,1,clear\n2016-02-16,2,rain\n";
  const Samples samples = dated(table + "2016-02-17,3,fog\n");
  EXPECT_THAT(samples.values, ElementsAre(1, 2, 3));
  EXPECT_THAT(samples.lines, ElementsAre(6, 7, 8));
  EXPECT_THAT([&] { dated(table + "2016-02-17,3x,fog\n"); }, refuses("3x"));
}

}  // namespace
}  // namespace kacz::test
