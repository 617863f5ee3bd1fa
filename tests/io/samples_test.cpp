#include "io/formats.hpp"
#include "support/support.hpp"

// Tables of times and values.
namespace kacz::test {
namespace {

Samples sampled(const std::string& bytes, const SampleColumns& columns = {}) {
  return detail::parse_samples(bytes, "s.csv", columns, {});
}

TEST(Samples, ColumnsGoByNameOrNumberAndRowsByValue) {
  const std::string text = "Station;7\n\nBand;H\xD6HE;Zeit\n;m;s\nr;1,5;10\nR;2,5;20\nr;NA;30\nr;;40\nr;3,5;50\n";
  const Samples samples = sampled(text, {.time = "3", .value = "höhe", .where = "BAND = r"});
  EXPECT_THAT(samples.times, ElementsAre(10, 50));
  EXPECT_THAT(samples.values, ElementsAre(1.5, 3.5));
  EXPECT_TRUE(samples.missing == 2 && samples.time_name == "Zeit");
  EXPECT_THAT([&] { sampled(text, {.time = "Zeid"}); }, refuses("did you mean 'Zeit'"));
  EXPECT_THAT([&] { sampled(text, {.time = "3", .where = "band=g"}); }, refuses("no row"));
  EXPECT_THAT([&] { sampled(text); }, refuses("line 5"));
  EXPECT_THAT(sampled("# t y\n1 2\n3 4\n", {.time = "y", .value = "t"}).times, ElementsAre(2, 4));
}

TEST(Samples, ATimeOfDayInItsOwnColumnIsKept) {
  const Samples samples = sampled("Date,Time,Temp\n1970-01-02,06:00,10\n1970-01-02,,11\n1970-01-03,12:00:00,12\n");
  EXPECT_THAT(samples.times, ElementsAre(1.25, 2.5));
  EXPECT_THAT(samples.values, ElementsAre(10, 12));
}

TEST(Samples, DatesBecomeTimeSince1970) {
  EXPECT_THAT(sampled("2000-03-01,1\n2000-03-01T06:00,2\n2000/03/02 12:00:00.0,3\n01.03.2001,4\n").times,
              ElementsAre(11017, 11017.25, 11018.5, 11382));
  EXPECT_THAT(sampled("1970-01-01T02:30+02:00 1\n1970-01-01 00:00:01.5Z 2\n", {.seconds_per_unit = 1}).times,
              ElementsAre(1800, 1.5));
  for (const char* bad : {"2000-01-01,1\n2001-02-29,2\n", "2000-01-01,1\n01/02/2024,2\n", "2000-01-01,1\n17,2\n",
                          "2000-01-01T00:00Z,1\n2000-01-02T00:00,2\n"}) {
    EXPECT_THAT([&] { sampled(bad); }, refuses("s.csv, line 2")) << bad;
  }
}

TEST(Samples, TheRowOfFieldWidthsInAnRdbTableIsPassedOver) {
  const Samples samples = sampled(
      "# A gauge\nagency\tsite\tdatetime\tflow\tcode\n5s\t15s\t20d\t14n\t10s\n"
      "AB\t01234500\t2016-02-15\t310\tA\nAB\t01234500\t2016-02-16\t295\tA\n");
  EXPECT_THAT(samples.times, ElementsAre(16846, 16847));
  EXPECT_THAT(samples.values, ElementsAre(310, 295));
  EXPECT_EQ(samples.value_name, "flow");
  EXPECT_THAT(sampled("datetime,flow,\n20d,14n,\n2016-02-15,310,\n2016-02-16,295,\n").values, ElementsAre(310, 295));
}

// 15 February 2016 is day 16,846.
TEST(Dates, AreReadAsPeopleWriteThem) {
  const std::vector<std::pair<std::string, double>> cases{{"20160215", 0},
                                                          {"15/02/2016", 0},
                                                          {"02/15/2016", 0},
                                                          {"2016/02/15", 0},
                                                          {"15-Feb-2016", 0},
                                                          {"\"February 15, 2016\"", 0},
                                                          {"15 Feb 2016 12:00 AM", 0},
                                                          {"15 Feb 2016 12:00 PM", 0.5},
                                                          {"2/15/2016 6:00:00 pm", 0.75},
                                                          {"201602150600", 0.25}};
  for (const auto& [date, part] : cases) {
    EXPECT_THAT(sampled("time,value\n" + date + ",3\n").times, ElementsAre(16846 + part)) << date;
    EXPECT_THAT(sampled("value,date\n3," + date + "\n").times, ElementsAre(16846 + part)) << date;
  }
  EXPECT_THAT(sampled("t,y\n20160215,3\n", {.dates = DateOrder::numbers}).times, ElementsAre(20160215));
}

TEST(Dates, TheirOrderIsSettledByTheColumnOrByTheUser) {
  EXPECT_THAT(sampled("t,y\n01/02/2016,1\n15/02/2016,2\n").times, ElementsAre(16832, 16846));
  EXPECT_THAT(sampled("t,y\n01/02/2016,1\n02/15/2016,2\n").times, ElementsAre(16802, 16846));
  EXPECT_THAT([] { sampled("t,y\n01/02/2016,1\n"); }, refuses("--dates"));
  EXPECT_THAT(sampled("t,y\n01/02/2016,1\n", {.dates = DateOrder::month_first}).times, ElementsAre(16802));
  EXPECT_THAT([] { sampled("t,y\n15/02/2016,1\n02/15/2016,2\n"); }, refuses("line 3"));
}

TEST(Dates, AClockFurtherOnIsFoundAndWhatMayBeLostIsSaid) {
  EXPECT_THAT(sampled("date,day,time,y\n2016/02/15,Mon,12:00 AM,1\n2016/02/15,Mon,6:00 AM,2\n", {.value = "y"}).times,
              ElementsAre(16846, 16846.25));
  EXPECT_THAT(sampled("date,hour,y\n2016-02-15,0,1\n2016-02-15,6,2\n", {.value = "y"}).warnings, warns("midnight"));
  for (const std::string code : {"15022016", "160215", "2016046"})
    EXPECT_THAT(sampled("t,y\n" + code + ",1\n").warnings, warns("read as numbers"));
  EXPECT_THAT([] { sampled("t,y\n15022016,1\n", {.dates = DateOrder::day_first}); }, refuses("no dates"));
  EXPECT_THAT(sampled("date,Year,y\n2016-02-15,2016,1\n2016-02-16,2016,2\n2017-02-16,2017,2\n").warnings,
              warns("--value"));
}

TEST(Samples, APreambleIsPassedOverAndADirtyCellIsBlamedItself) {
  const std::string table =
      "Station,Harbour\nLatitude,44.88\nHeight,12\n\ndate,value,sky\n2016-02-15,1,clear\n2016-02-16,2,rain\n";
  const Samples samples = sampled(table + "2016-02-17,3,fog\n");
  EXPECT_THAT(samples.values, ElementsAre(1, 2, 3));
  EXPECT_THAT(samples.lines, ElementsAre(6, 7, 8));
  EXPECT_THAT([&] { sampled(table + "2016-02-17,3x,fog\n"); }, refuses("3x"));
}

}  // namespace
}  // namespace kacz::test
