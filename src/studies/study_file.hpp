#pragma once

#include <kacz/studies/study.hpp>

namespace kacz::detail {

/// The options of carrying out a study, beside those in its file.
std::vector<Option> study_job_options();

/// The study that these bytes describe, as if read from `path`.
Study parse_study(std::string bytes, const std::filesystem::path& path, const std::vector<Model>& models);

}  // namespace kacz::detail
