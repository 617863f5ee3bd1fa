#include "support/shell.hpp"

// What programs and scripts that were written against a release rely on.
namespace kacz::test {
namespace {

const std::filesystem::path releases = KACZ_SOURCE_DIR "/tests/releases";

// Each line holds a command, and the keys that the release printed for it, by their type.
void expect_json_keys(const std::string& release, int commands) {
  const Folder folder;
  std::filesystem::create_directory_symlink(example(""), folder.path() / "examples");
  std::istringstream lines(contents(releases / release / "keys.jsonl"));
  int count = 0;
  for (std::string line; std::getline(lines, line); ++count) {
    const nlohmann::json then = nlohmann::json::parse(line);
    const std::string command = then["command"];
    const Exit exit = shell(folder, "kacz " + command + " --json");
    ASSERT_EQ(exit.status, 0) << command << '\n' << exit.errors;
    const nlohmann::json now = exit.json();
    for (const auto& keys : then["keys"].items()) {
      for (const std::string& key : keys.value().get<std::vector<std::string>>()) {
        const nlohmann::json::json_pointer place(key);
        ASSERT_TRUE(now.contains(place)) << command << ": " << key;
        EXPECT_TRUE(keys.key() == "null" || keys.key() == now[place].type_name()) << command << ": " << key;
      }
    }
  }
  EXPECT_EQ(count, commands);
}

TEST(Release100, ItsCommandsKeepTheirJsonKeys) { expect_json_keys("1.0.0", 24); }

TEST(Release110, ItsCommandsKeepTheirJsonKeys) { expect_json_keys("1.1.0", 17); }

// The tests and the package checks build and run these programs. Before one is edited, put a copy beside the sums and
// build that too.
TEST(Release100, ItsProgramsAreUnchanged) {
  const Exit exit = shell(Folder(), "cd '" KACZ_SOURCE_DIR "' && sha256sum --check '" +
                                        (releases / "1.0.0/programs.sha256").string() + "'");
  EXPECT_EQ(exit.status, 0) << exit.out << exit.errors;
}

}  // namespace
}  // namespace kacz::test
