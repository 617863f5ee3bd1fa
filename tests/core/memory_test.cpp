#include "core/memory.hpp"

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

TEST(Memory, ARefusalGivesTheAmount) {
  EXPECT_THAT([] { require_memory(0x1p50, "the job"); }, refuses("the job needs 1048576.0 GiB"));
  EXPECT_NO_THROW(require_memory(1e8, "the job"));
}

}  // namespace
}  // namespace kacz::test
