#include "fuzz/parse_anything.hpp"
#include "support/support.hpp"

namespace kacz::test {
namespace {

// Inputs at the edges of the parsers, and the place for whatever scripts/fuzz finds. Each must be refused, or read
// without a fault.
TEST(Fuzzed, NothingButARefusalIsThrown) {
  for (const std::string& bytes : std::vector<std::string>{
           "", "\"", ",", "(,)\n()", "j", "-j,1", "sep=\n", "sep=\"\n\"\"", "\x93NUMPY\x01", "%%MatrixMarket",
           "format = 1\nmodel = []", "a=a", "sum(j,0,n,i*t^j)", "0*i^0/0*i", "re(0*i)?:", "exp(i*n*t)^0"}) {
    EXPECT_NO_THROW(parse_anything(bytes)) << bytes;
  }
  EXPECT_GT(parse_anything("1,2\n3,4\n"), 0);
}

}  // namespace
}  // namespace kacz::test
