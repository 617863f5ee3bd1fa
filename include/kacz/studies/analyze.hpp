#pragma once

#include <kacz/models/model.hpp>

namespace kacz {

/// The outcome of `analyze`.
struct Analysis {
  std::string model;
  Settings options;  ///< every value used
  Findings findings;
  std::vector<std::string> warnings;
  Seconds seconds;
};

/// Every option that `analyze` takes with this model.
std::vector<Option> analyze_options(const Model& model);

/// What `kacz analyze` does.
Analysis analyze(const Model& model, const Settings& settings = {});

}  // namespace kacz
