#include "core/resolve.hpp"
#include "support/support.hpp"

namespace kacz::test {
namespace {

std::vector<Option> declared() {
  using enum Option::Type;
  return {{.name = "kind", .type = choice, .preset = "plain", .choices = {"plain", "fancy"}},
          {.name = "epsilon", .preset = 0.5, .range = {0, 1, false, true}},
          {.name = "count",
           .type = integer,
           .range = {1},
           .applies = when("kind", {"fancy"}),
           .computed = [](const Settings& s) { return 8 * s.real("epsilon"); }},
          {.name = "at", .type = list}};
}

TEST(Options, DefaultsFollowFromEarlierOptions) {
  EXPECT_FALSE(detail::resolve(declared(), {}).has("count"));
  EXPECT_EQ(detail::resolve(declared(), {{"kind", "fancy"}, {"epsilon", 0.25}}).integer("count"), 2);
  EXPECT_EQ(detail::resolve(declared(), {{"epsilon", 0}}).values().at("epsilon"), Value(0.0));
}

TEST(Options, RefusalsNameTheOptionAndWhatItTakes) {
  const auto resolving = [](const Settings& settings) { return [=] { detail::resolve(declared(), settings); }; };
  EXPECT_THAT(resolving({{"epsilon", 1.0}}), refuses("--epsilon: expected a number in [0, 1), got 1"));
  EXPECT_THAT(resolving({{"epsilon", "0.1"}}), refuses("the text '0.1'"));
  EXPECT_THAT(resolving({{"epsilom", 0.1}}), refuses("did you mean 'epsilon'"));
  EXPECT_THAT(resolving({{"kind", "fancey"}}), refuses("did you mean 'fancy'"));
  EXPECT_THAT(resolving({{"count", 3}}), refuses("--count: applies only with --kind fancy"));
  EXPECT_THAT(resolving({{"kind", "fancy"}, {"count", 2.5}}), refuses("whole number"));
}

TEST(Options, TextIsReadAsDecimalAndFinite) {
  const auto read = [](const std::string& name, const std::string& text) {
    const Option option = detail::find_option(declared(), name);
    return detail::checked_value(option, detail::parse_value(option, text));
  };
  EXPECT_EQ(read("count", "010"), Value(10));
  EXPECT_EQ(read("count", "1e6"), Value(1'000'000));
  EXPECT_EQ(read("at", "-1, 2.5"), Value(std::vector{-1.0, 2.5}));
  EXPECT_EQ(read("at", "-1/3,1/3"), Value(std::vector{-1.0 / 3, 1.0 / 3}));
  for (const char* bad : {"-1", "nan", "inf", "0x10", "", "1,2", "1e99", "1/2", "1/0", "1/", "4/2/1"}) {
    EXPECT_THAT([&] { read("count", bad); }, refuses("--count")) << bad;
  }
}

}  // namespace
}  // namespace kacz::test
