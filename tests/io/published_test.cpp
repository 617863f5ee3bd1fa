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

}  // namespace
}  // namespace kacz::test
