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

// Word by word. Numbers may differ in their last digits, and freely at the level of rounding.
testing::AssertionResult reads_alike(const std::string& shown, const std::string& printed) {
  const std::regex number(R"(-?\d+(\.\d+)?(e[-+]\d+)?)");
  const auto failure = [&] {
    return testing::AssertionFailure() << "The page shows\n" << shown << "but it prints\n" << printed;
  };
  if (std::regex_replace(shown, number, "#") != std::regex_replace(printed, number, "#")) return failure();
  std::sregex_iterator theirs(printed.begin(), printed.end(), number);
  for (std::sregex_iterator ours(shown.begin(), shown.end(), number); ours != std::sregex_iterator();
       ++ours, ++theirs) {
    const double expected = std::stod(ours->str());
    if (std::abs(std::stod(theirs->str()) - expected) > 1e-4 * std::abs(expected) + 1e-11) return failure();
  }
  return testing::AssertionSuccess();
}

// A console block is a command and its output, of which a last line "..." leaves out the rest.
TEST(Docs, TheTutorialShowsWhatIsPrinted) {
  const Sandbox sandbox;
  const std::vector<std::string> shown_runs = blocks(page_text("docs/tutorial.md"), "console");
  EXPECT_GE(shown_runs.size(), 5);
  for (const std::string& block : shown_runs) {
    const std::size_t end = block.find('\n');
    const Exit exit = shell(sandbox.folder(), block.substr(2, end - 2));
    EXPECT_EQ(exit.status, 0) << exit.errors;
    std::string shown = block.substr(end + 1) + '\n', printed = exit.out;
    if (shown.ends_with("...\n")) {
      shown.erase(shown.rfind('\n', shown.size() - 2) + 1);
      std::size_t length = 0;
      for (auto lines = std::ranges::count(shown, '\n'); lines > 0; --lines) length = printed.find('\n', length) + 1;
      printed.resize(length);
    }
    EXPECT_TRUE(reads_alike(shown, printed));
  }
}

TEST_P(Page, ItsLinksLeadSomewhere) {
  const std::string text = page_text(GetParam());
  const std::regex link(R"(\]\(([^)#:\s]+)[)#])");
  for (auto match = std::sregex_iterator(text.begin(), text.end(), link); match != std::sregex_iterator(); ++match) {
    EXPECT_TRUE(exists((fs::path(KACZ_SOURCE_DIR) / GetParam()).parent_path() / (*match)[1].str())) << (*match)[1];
  }
}

std::vector<std::string> all_pages() {
  std::vector<std::string> pages{"README.md"};
  for (const auto& entry : fs::directory_iterator(KACZ_SOURCE_DIR "/docs")) {
    if (entry.path().extension() == ".md") pages.push_back("docs/" + entry.path().filename().string());
  }
  return pages;
}

INSTANTIATE_TEST_SUITE_P(Docs, Page, testing::ValuesIn(all_pages()), [](const auto& page) {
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
