#include "io/formats.hpp"

#include <fmt/format.h>

#include "support/support.hpp"

namespace kacz::test {
namespace {

MatrixFile market(const std::string& rest) {
  return detail::parse_matrix("%%MatrixMarket matrix " + rest, "a.mtx", {});
}

TEST(MatrixMarket, EveryLayoutAndSymmetryIsExpanded) {
  const Complex i(0, 1);
  const std::vector<std::pair<std::string, Rows<Complex>>> cases{
      {"array real general\n2 3\n1\n2\n3\n4\n5\n6", Rows<Complex>{{1, 3, 5}, {2, 4, 6}}},
      {"ARRAY Integer symmetric\r\n% note\r\n\r\n2 2\r\n1\r\n2\r\n3\r\n", Rows<Complex>{{1, 2}, {2, 3}}},
      {"array real skew-symmetric\n3 3\n1\n2\n3\n", Rows<Complex>{{0, -1, -2}, {1, 0, -3}, {2, 3, 0}}},
      {"array complex hermitian\n2 2\n1 0\n0 1\n3 0\n", Rows<Complex>{{1, -i}, {i, 3}}},
      {"coordinate real general\n2 2 3\n1 2 .5\n2 1 1D1\n1 2 2.\n", Rows<Complex>{{0, 2.5}, {10, 0}}},
      {"coordinate pattern symmetric\n2 2 2\n1 1\n2 1\n", Rows<Complex>{{1, 1}, {1, 0}}},
      {"coordinate complex symmetric\n2 2 1\n2 1 0 1\n", Rows<Complex>{{0, i}, {i, 0}}},
      {"coordinate complex skew-symmetric\n2 2 1\n1 2 0 1\n", Rows<Complex>{{0, i}, {-i, 0}}},
      {"coordinate real general\n1 2 0\n", Rows<Complex>::Zero(1, 2)}};
  for (const auto& [text, expected] : cases) {
    EXPECT_TRUE(are_close(market(text).dense<Complex>(), expected, 0)) << text;
    EXPECT_EQ(market(text).is_sparse(), text.starts_with("coordinate"));
  }
}

TEST(MatrixMarket, DamageIsRefusedWithItsLine) {
  for (const char* text :
       {"coordinate real general\n2 2 2\n1 1 1\n", "coordinate real general\n2 2 1\n1 1 1\n2 2 1\n",
        "coordinate real general\n2 2 1\n3 1 1\n", "coordinate real general\n2 2 1\n0 1 1\n",
        "coordinate real general\n2 2 1\n1 1 nan\n", "coordinate real general\n2 2 1\n1 1 1 0\n",
        "coordinate real general\n2 2 1\n1 1 1,5\n", "coordinate integer general\n2 2 1\n1 1 1.5\n",
        "coordinate complex general\n2 2 1\n1 1 1\n", "coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n",
        "coordinate real skew-symmetric\n2 2 1\n1 1 1\n", "array real symmetric\n2 3\n", "array pattern general\n1 1\n",
        "coordinate reel general\n", "array real general\n",
        // A header alone must not take memory.
        "array real general\n900000000 900000000\n1\n", "coordinate real general\n900000000 2 1\n1 1 1\n",
        "coordinate real general\n2 2 2000000000\n"}) {
    EXPECT_THAT([&] { market(text); }, refuses("a.mtx, line ")) << text;
  }
  EXPECT_THAT([] { detail::parse_matrix("2 2 1\n1 1 1\n", "a.mtx", {}); }, refuses("starts with %%MatrixMarket"));
}

std::string npy(const std::string& descr, const std::string& order, const std::string& shape,
                const std::vector<unsigned char>& data, char version = 1) {
  const std::string header = "{'descr': " + descr + ", 'fortran_order': " + order + ", 'shape': " + shape + ", }\n";
  return "\x93NUMPY" + std::string{version, 0, static_cast<char>(header.size()), 0} +
         std::string(version > 1 ? 2 : 0, '\0') + header + std::string(data.begin(), data.end());
}

TEST(Npy, OrdersTypesAndByteOrdersAreDecoded) {
  const auto read = [](const std::string& bytes) { return detail::parse_matrix(bytes, "a.npy", {}).dense<Complex>(); };
  EXPECT_EQ(read(npy("'|i1'", "False", "(2, 2)", {1, 2, 3, 255})), (Rows<Complex>{{1, 2}, {3, -1}}));
  EXPECT_EQ(read(npy("'|u1'", "True", "(2, 2)", {1, 2, 3, 255}, 2)), (Rows<Complex>{{1, 3}, {2, 255}}));
  EXPECT_EQ(read(npy("'>i2'", "False", "(2,)", {1, 0, 255, 254}, 3)), (Rows<Complex>{{256}, {-2}}));
  EXPECT_EQ(read(npy("'<f2'", "False", "()", {0, 0x3E}))(0, 0), 1.5);
  EXPECT_EQ(read(npy("'>c8'", "False", "(1,)", {0x3F, 0x80, 0, 0, 0xC0, 0, 0, 0}))(0, 0), Complex(1, -2));
  for (const std::string& bad : {npy("'<f8'", "False", "(2,)", {0, 0, 0, 0, 0, 0, 0, 0}),
                                 npy("'|u1'", "False", "(1,)", {1, 2}), npy("'|O'", "False", "(1,)", {0}),
                                 npy("[('a', '|u1')]", "False", "(1,)", {0}), npy("'|u1'", "False", "(1, 1, 1)", {0}),
                                 npy("'|u1'", "False", "(0,)", {}), npy("'<f2'", "False", "(1,)", {0, 0x7C}),
                                 npy("'<f8'", "False", "(999999999, 999999999)", {}), std::string("\x93NUMPY\1")}) {
    EXPECT_THAT([&] { read(bad); }, refuses("a.npy"));
  }
}

template <class S>
class Writing : public testing::Test {};
TYPED_TEST_SUITE(Writing, Scalars, );

TYPED_TEST(Writing, EveryFormatReadsBackExactly) {
  using S = TypeParam;
  Matrix<S> awkward = gaussian<S>(4, 3, 1);
  awkward.row(0) << 1e300, -0.0, 5e-324;
  const Folder folder;
  for (const Matrix<S>& matrix : {awkward, Matrix<S>{{-0.0, 5}, {7, 1}}, Matrix<S>{{0, 1, 2}}, Matrix<S>{{1e22}}}) {
    for (const char* name : {"x.csv", "x.mtx", "x.npy"}) {
      write_matrix(folder.path() / name, matrix);
      const MatrixFile file = read_matrix(folder.path() / name);
      EXPECT_TRUE(file.dense<S>() == matrix) << name;
      EXPECT_EQ(file.is_complex(), (std::same_as<S, Complex>));
    }
  }
}

// A remark among the entries makes the careful reader take over.
TEST(MatrixMarket, ALargePlainFileReadsAsOneWithARemark) {
  const Random random(1, "entries");
  for (const auto& [symmetry, count] : {std::pair{"general", 350'000}, {"symmetric", 9000}}) {
    std::string entries;
    for (int n = 0; n < count; ++n) {
      const auto i = random.bits(Index{2} * n) % 700 + 1, j = random.bits(Index{2} * n + 1) % i + 1;
      entries += fmt::format("{} {}\t{:.12e} \n", i, j, n % 17 / 8.0 - 1);
    }
    const std::string head = fmt::format("%%MatrixMarket matrix coordinate real {}\n700 700 {}\n", symmetry, count);
    const Folder folder;
    const auto plain = read_matrix(folder.write("a.mtx", head + entries), {.threads = 2}).sparse<double>();
    const auto careful = read_matrix(folder.write("b.mtx", head + "% a remark\n" + entries)).sparse<double>();
    EXPECT_EQ(plain.nonZeros(), careful.nonZeros());
    EXPECT_EQ((plain - careful).norm(), 0);
  }
}

}  // namespace
}  // namespace kacz::test
