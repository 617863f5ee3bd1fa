#pragma once

#include <kacz/studies/study.hpp>

namespace kacz::detail {

/// The study that these bytes describe, as if read from `path`.
Study parse_study(std::string bytes, const std::filesystem::path& path, const std::vector<Model>& models);

}  // namespace kacz::detail
