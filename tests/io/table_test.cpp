#include "io/formats.hpp"
#include "support/support.hpp"

namespace kacz::test {
namespace {

using namespace std::string_literals;

MatrixFile parsed(const std::string& bytes, const ReadOptions& options = {}) {
  return detail::parse_matrix(bytes, "a.csv", options);
}

std::string utf16(const std::string& ascii, bool big_endian) {
  std::string bytes;
  for (const char c : ascii) bytes += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return bytes;
}

TEST(Table, FilesAsPeopleSaveThemGiveTheCleanResult) {
  const Rows<double> expected{{1.5, -2}, {3000, 0.04}};
  for (const std::string& text : {"1.5,-2\n3000,0.04\n"s,
                                  "\xEF\xBB\xBF"
                                  "1.5,-2\r\n3000,0.04"s,
                                  "1.5,-2\r3000,0.04\r"s,
                                  "1.5,-2\r\r\n3000,.04\r\r\n\x1A"s,
                                  "\xFF\xFE" + utf16("1.5\t-2\r\n3000\t0.04\r\n", false),
                                  utf16("1.5,-2\n3000,0.04\n", true),
                                  "H\xF6he;Breite\n1,5;-2\n3000;0,04\n"s,
                                  "sep=;\n1,5;-2\n3.000,0;0,04\n"s,
                                  "  1.5   -2\n 3e3  4E-2 # remark\n"s,
                                  "1,5 -2\n3000 0,04\n"s,
                                  "1.5, -2,\n3000, 0.04,\n"s,
                                  "1.5|−2\n3D3|+0.04\n"s,
                                  "\"1,5\",\"-2\"\n\"3000\",\"0,04\"\n"s,
                                  "\"1.5\",-2\n\"3,000.0\",0.04\n"s,
                                  "# made by hand\n\n1.5,-2\n,\n% more\n3000,0.04\n\n"s,
                                  "Results 2024\n\n\"a, \"\"b\"\"\",\"two\nlines\"\n1.5,-2\n3000,0.04\n"s,
                                  "Results of 2024\nx y\n1.5 -2\n3000 0.04\n"s,
                                  ",0,1\n0,1.5,-2\n1,3000,0.04\n"s,
                                  "\"\",\"V1\",\"V2\"\n\"1\",1.5,-2\n\"2\",3000,0.04\n"s,
                                  ";;\n;1,5;-2\n;3 000;0,04\n"s,
                                  "1.5\t-2\n3000\t0.04\t\n"s}) {
    Rows<double> matrix;
    EXPECT_NO_THROW(matrix = parsed(text).dense<double>()) << text;
    EXPECT_TRUE(are_close(matrix, expected, 0)) << text;
  }
}

TEST(Table, ComplexCellsComeInEverySpelling) {
  const Vector<Complex> expected{{{1, 2}, {0, -3}, {1e-3, -1e2}, {4, 0}}};
  for (const char* text : {"1+2j,-3j,1e-3-1e+2j,4", "1 + 2i\n-3i\n0.001 - 100i\n4",
                           "(1+2j) (-0-3j) (1e-03+-1e+02j) (4+0j)", "1+2i;0-3i;0,001-100i;4"}) {
    EXPECT_EQ(parsed(text).vector<Complex>(), expected) << text;
  }
  EXPECT_FALSE(parsed("1,2").is_complex());
  EXPECT_THAT([] { parsed("1+2j").dense<double>(); }, refuses("complex"));
}

TEST(Table, DamageIsRefusedWithItsLine) {
  for (const auto& [text, line] : std::vector<std::pair<std::string, int>>{{"1,2,3\n4,5\n", 2},
                                                                           {"1,2\n\n3,4,5\n", 3},
                                                                           {"1,2\nnan,3\n", 2},
                                                                           {"nan,inf\n1,2\n", 1},
                                                                           {"1,2\n3,1e999\n", 2},
                                                                           {"1,2\n3,\n", 2},
                                                                           {"1,x\n2,3\n4,5\n", 1},
                                                                           {"x,1\n2,3\n4,5\n", 1},
                                                                           {"1.2.3\n4\n5\n", 1},
                                                                           {"1,2\n3,4\nTotal,6\n", 3},
                                                                           {"1,2\n3,\"4\n", 2},
                                                                           {"1.5;2\n3,5;4\n", 2},
                                                                           {"1\n#DIV/0!\n3\n", 2},
                                                                           {"1,2\n(3),4\n", 2},
                                                                           {"1\n2,5\n3\n", 2}}) {
    const auto reading = [bytes = text] { parsed(bytes); };
    EXPECT_THAT(reading, refuses("a.csv, line " + std::to_string(line))) << text;
  }
  for (const std::string& text : {""s, "\n\n"s, "a,b\n"s, "PK\3\4"s, "1,2\n\0\0\1\2"s,
                                  "\xFF\xFE"
                                  "1\0,"s}) {
    EXPECT_THAT([&] { parsed(text); }, refuses("a.csv"));
  }
  EXPECT_THAT([] { read_matrix("no-such-file.csv"); }, refuses("No such file"));
}

TEST(Table, AmbiguityNamesTheOptionThatSettlesIt) {
  EXPECT_THAT([] { parsed("4,5\n7,05\n"); }, refuses("--decimal"));
  EXPECT_EQ(parsed("4,5\n7,05\n", {.decimal = ','}).vector<double>(), (Vector<double>{{4.5, 7.05}}));
  EXPECT_EQ(parsed("4,5\n7,05\n", {.decimal = '.'}).columns(), 2);
  EXPECT_THAT([] { parsed("4,5\n7,25\n").vector<double>(); }, refuses("--decimal comma"));
  EXPECT_THAT([] { parsed("1,234\t5\n"); }, refuses("--decimal"));
  EXPECT_EQ(parsed("1,234\t5\n", {.decimal = '.'}).vector<double>()[0], 1234);
  EXPECT_THAT(parsed("0,1\n1.5,2.5\n3.5,4.5\n").warnings, warns("--header"));
  EXPECT_EQ(parsed("0,1\n1.5,2.5\n3.5,4.5\n", {.header = true}).rows(), 2);
  EXPECT_THAT(parsed("about 4.5\n7\n").warnings, warns("read as a heading"));
  EXPECT_EQ(parsed("2024\n1,2\n", {.skip_lines = 1}).columns(), 2);
}

}  // namespace
}  // namespace kacz::test
