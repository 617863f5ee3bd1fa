#include "core/memory.hpp"

#include "solvers/pacer.hpp"
#include "support/support.hpp"

namespace kacz::test {
namespace {

TEST(ControlGroups, TheLeastLimitOnTheWayUpCounts) {
  const Folder folder;
  for (const char* group : {"slurm/job/step", "memory/user/mine"}) create_directories(folder.path() / group);
  folder.write("slurm/memory.max", "9000\n");
  folder.write("slurm/job/memory.max", "4000\n");
  folder.write("slurm/job/step/memory.max", "max\n");
  folder.write("memory/user/memory.limit_in_bytes", "3000\n");
  const auto limit = [&](const std::string& list) {
    return detail::control_group_limit(folder.write("list", list), folder.path());
  };
  EXPECT_EQ(limit("0::/slurm/job/step\n"), 4000);
  EXPECT_EQ(limit("5:cpu:/slurm\n4:cpuacct,memory:/user/mine\n"), 3000);
  EXPECT_TRUE(std::isinf(limit("0::/\n")));
}

// On a made-up clock, a piece takes a millisecond alone.
TEST(Pacing, KeepsATeamThatPaysAndLimitsTheLossFromOneThatDoesNot) {
  const auto seconds = [](double together) {
    detail::Pacer pacer;
    double total = 0;
    for (int piece = 0; piece < 2000; ++piece) {
      const bool by_team = pacer.favours_team();
      pacer.note(by_team, 1, by_team ? together : 1e-3);
      total += by_team ? together : 1e-3;
    }
    return total;
  };
  EXPECT_LT(seconds(0.6e-3), 2 * 0.62);
  for (const double together : {1.1e-3, 8e-3}) EXPECT_LT(seconds(together), 2 * 1.03);
}

}  // namespace
}  // namespace kacz::test
