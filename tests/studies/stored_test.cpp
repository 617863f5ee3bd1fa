#include <nlohmann/json.hpp>

#include "support/support.hpp"

// The folders were stored by releases, and are never regenerated.
namespace kacz::test {
namespace {

class StoredStudy : public testing::TestWithParam<std::string> {
 protected:
  // Resumes from that many of the stored trials, and compares every stored figure.
  void expect_whole(Index kept, double tolerance) const {
    const Folder folder;
    std::istringstream journal(contents(stored_ / "journal.jsonl"));
    std::string part, line;
    for (Index n = 0; n <= kept && std::getline(journal, line); ++n) part += line + '\n';
    folder.write("journal.jsonl", part);
    const StudyResult result = run_study(read_study(stored_ / "study.toml"), {.journal_folder = folder.path()});
    EXPECT_EQ(result.resumed, kept);
    const nlohmann::json now = nlohmann::json::parse(report(result).json()).flatten(),
                         then = nlohmann::json::parse(contents(stored_ / "result.json")).flatten();
    for (const auto& item : then.items()) {
      if (!item.key().starts_with("/runs") && item.key() != "/fingerprint") continue;
      ASSERT_TRUE(now.contains(item.key())) << item.key();
      if (item.value().is_number_float()) {
        EXPECT_NEAR(now[item.key()].get<double>(), item.value().get<double>(), tolerance) << item.key();
      } else {
        EXPECT_EQ(now[item.key()], item.value()) << item.key();
      }
    }
  }

  Index trials() const { return std::ranges::count(contents(stored_ / "journal.jsonl"), '\n') - 1; }

 private:
  std::filesystem::path stored_ = KACZ_SOURCE_DIR "/tests/studies/" + GetParam();
};

TEST_P(StoredStudy, OpensWhole) { expect_whole(trials(), 1e-12); }

// The trials that are run again may take other SIMD paths.
TEST_P(StoredStudy, ResumesWhenHalfDone) { expect_whole(trials() / 2, 1e-9); }

INSTANTIATE_TEST_SUITE_P(Releases, StoredStudy, testing::Values("format-1", "format-1-formulas", "format-1-search"));

}  // namespace
}  // namespace kacz::test
