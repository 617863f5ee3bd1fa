#pragma once

#include <kacz/studies/analyze.hpp>
#include <kacz/studies/study.hpp>

namespace kacz::detail {

/// What a study keeps of one run, analysis or search. Task number g · trials + t is trial t at grid point g.
struct Trial {
  Index task = -1;  ///< negative until it has run
  std::string failure{};
  std::string engine{};
  Index steps = 0;
  Curve curve{};
  double error = 0;
  std::optional<double> error_l2{};
  double error_floor = 0;
  std::optional<Rate> theory{};
  std::optional<Rate> theory_l2{};
  std::map<std::string, double> quantities{};
  std::vector<std::string> warnings{};
  Seconds seconds{};
};

Trial to_trial(Index task, const RunResult& result);
/// It has quantities alone. What the analysis could not compute is left out.
Trial to_trial(Index task, const Analysis& analysis);

/// The cheapest --extras with which an analysis of the model gives that quantity.
std::string extras_for(const std::string& quantity, const Model& model);

/// Searches by repeating a trial at values of the sought option. With `whole`, it finds the first whole number, counted
/// from the start, at which the quantity has crossed.
Trial searched(Index task, const Study::Find& find, bool whole, const std::function<Trial(double)>& trial_at);

/// One line of JSON, with its newline. Every number reads back exactly.
std::string encode(const Trial& trial);
/// Nothing, for a line that is not a whole trial.
std::optional<Trial> decode(std::string_view line);

/// Fills in a grid point's statistics and rates from its trials. Its options are set already, and `job` holds those
/// that are not the model's own.
void summarize(std::span<const Trial> trials, const Model& model, const Settings& job, StudyRun& run);

}  // namespace kacz::detail
