#include <regex>

#include "docs/sandbox.hpp"
#include "support/shell.hpp"

namespace kacz::test {
namespace {

namespace fs = std::filesystem;

std::string page_text(const std::string& name) { return contents(fs::path(KACZ_SOURCE_DIR) / name); }

// The fenced blocks of one language.
std::vector<std::string> blocks(const std::string& text, const std::string& language) {
  std::vector<std::string> found;
  const std::string fence = "\n```" + language + "\n";
  for (std::size_t at = text.find(fence); at != std::string::npos; at = text.find(fence, at + 1)) {
    found.push_back(text.substr(at + fence.size(), text.find("\n```", at + 1) - at - fence.size()));
  }
  return found;
}

class Page : public testing::TestWithParam<std::string> {};

TEST_P(Page, ItsCommandsAndStudyFilesRun) {
  const Sandbox sandbox;
  const std::string text = page_text(GetParam());
  ASSERT_FALSE(text.empty());
  for (const std::string& study : blocks(text, "toml")) {
    EXPECT_NO_THROW(run_study(read_study(sandbox.folder().write("page.toml", study)), {.threads = 2}));
  }
  for (const std::string& block : blocks(text, "sh")) {
    std::istringstream lines(block);
    for (std::string line; std::getline(lines, line);) {
      if (line.starts_with("scripts/kacz ")) line.erase(0, 8);
      if (!line.starts_with("kacz ")) continue;
      const Exit exit = shell(sandbox.folder(), line);
      EXPECT_EQ(exit.status, 0) << line << '\n' << exit.errors;
    }
  }
}

TEST_P(Page, ItsLinksLeadSomewhere) {
  const std::string text = page_text(GetParam());
  const std::regex link(R"(\]\(([^)#:\s]+)[)#])");
  for (auto match = std::sregex_iterator(text.begin(), text.end(), link); match != std::sregex_iterator(); ++match) {
    EXPECT_TRUE(exists((fs::path(KACZ_SOURCE_DIR) / GetParam()).parent_path() / (*match)[1].str())) << (*match)[1];
  }
}

INSTANTIATE_TEST_SUITE_P(Docs, Page,
                         testing::Values("README.md", "docs/mathematics.md", "docs/models.md", "docs/formulas.md",
                                         "docs/accuracy.md", "docs/instruments.md", "docs/command-line.md",
                                         "docs/studies-and-files.md", "docs/library.md", "docs/architecture.md",
                                         "docs/performance.md"),
                         [](const auto& page) {
                           return std::regex_replace(fs::path(page.param).stem().string(), std::regex("-"), "_");
                         });

TEST(Docs, NameEveryOptionOfEveryModel) {
  const std::string text =
      page_text("docs/models.md") + page_text("docs/formulas.md") + page_text("docs/command-line.md");
  for (const Model& model : built_in_models()) {
    EXPECT_THAT(text, HasSubstr("`" + model.name + "`"));
    for (const Option& option : run_options(model)) {
      EXPECT_NE(text.find("--" + option.name), std::string::npos) << option.name;
    }
  }
}

TEST(Docs, EveryExampleStudyIsValid) {
  int count = 0;
  for (const auto& entry : fs::recursive_directory_iterator(example(""))) {
    if (entry.path().extension() != ".toml") continue;
    Study study = read_study(entry.path());
    study.trials = 1;
    for (Study::Axis& axis : study.vary) axis.values.resize(1);
    EXPECT_EQ(run_study(study).runs.at(0).failure, "") << entry.path();
    ++count;
  }
  EXPECT_GE(count, 20);
}

}  // namespace
}  // namespace kacz::test
