#include "support/support.hpp"

namespace kacz::test {
namespace {

// Stored studies can be repeated only while these stay as they are.
TEST(Random, FirstDrawsArePinned) {
  const Random random(1, "signal");
  EXPECT_EQ(random.bits(0), 12612605030251466787U);
  EXPECT_DOUBLE_EQ(random.uniform(1), 0.72829214931249642);
  EXPECT_DOUBLE_EQ(random.normal(2), -0.34401985626287912);
}

TEST(Random, StreamsAreStandardAndUnrelated) {
  const Vector<Complex> a = Random(1, "a").matrix<Complex>(100'000, 1), b = Random(1, "b").matrix<Complex>(100'000, 1),
                        c = Random(2, "a").matrix<Complex>(100'000, 1);
  EXPECT_NEAR(a.squaredNorm() / 1e5, 1, 0.02);
  EXPECT_NEAR(a.real().array().pow(4).mean(), 0.75, 0.03);
  for (const Complex sum : {a.sum(), a.dot(b), a.dot(c), a.head(99'999).dot(a.tail(99'999))}) {
    EXPECT_LT(std::abs(sum) / 1e5, 0.012);
  }
}

}  // namespace
}  // namespace kacz::test
