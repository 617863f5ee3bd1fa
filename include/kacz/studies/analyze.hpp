#pragma once

#include <kacz/models/model.hpp>

namespace kacz {

/// The outcome of `analyze`.
struct Analysis {
  std::string model;                  ///< its name
  Settings options;                   ///< every value used
  Findings findings;                  ///< what was found
  std::vector<std::string> warnings;  ///< what the user should be told
  Seconds seconds;                    ///< how long it took
};

/// Every option that `analyze` takes with this model.
std::vector<Option> analyze_options(const Model& model);

/// What `kacz analyze` does.
Analysis analyze(const Model& model, const Settings& settings = {});

}  // namespace kacz
