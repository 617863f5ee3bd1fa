#include <cstdlib>

#include <gmock/gmock.h>

int main(int argc, char** argv) {
  // Properties are seeded, so that a failure repeats. Set RC_PARAMS to explore further.
  setenv("RC_PARAMS", "seed=1 max_success=40", 0);
  testing::InitGoogleMock(&argc, argv);
  return RUN_ALL_TESTS();
}
