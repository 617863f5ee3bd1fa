#pragma once

#include "support/support.hpp"

namespace kacz::test {

/// While it lives, the working directory is a temporary one that holds the examples, as the project's root does.
class Sandbox {
 public:
  Sandbox() {
    std::filesystem::create_directory_symlink(example(""), folder_.path() / "examples");
    std::filesystem::current_path(folder_.path());
  }
  Sandbox(const Sandbox&) = delete;
  Sandbox& operator=(const Sandbox&) = delete;
  ~Sandbox() {
    std::error_code ignored;
    std::filesystem::current_path(before_, ignored);
  }

  const Folder& folder() const { return folder_; }

 private:
  std::filesystem::path before_ = std::filesystem::current_path();
  Folder folder_;
};

}  // namespace kacz::test
