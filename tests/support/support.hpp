#pragma once

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <numbers>
#include <sstream>
#include <string>

#include <gmock/gmock.h>

#include <kacz/kacz.hpp>

namespace kacz::test {

using Function = PeriodicFunction<double>;
using std::numbers::pi;
using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;
using Scalars = testing::Types<double, Complex>;

/// A seeded Gaussian matrix, real or complex.
template <Scalar S>
Matrix<S> gaussian(Index rows, Index columns, std::uint64_t seed) {
  return Random(seed, "test").matrix<S>(rows, columns);
}

/// Passes where two matrices or vectors have one shape and differ by at most `tolerance` in norm.
template <class A, class B>
testing::AssertionResult are_close(const A& a, const B& b, double tolerance) {
  if (a.rows() != b.rows() || a.cols() != b.cols()) return testing::AssertionFailure() << "the shapes differ";
  const double distance = (a - b).norm();
  if (distance <= tolerance) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "they differ by " << distance << ", more than " << tolerance;
}

/// Matches a call that throws an InputError whose message holds `text`.
inline auto refuses(const std::string& text) { return testing::ThrowsMessage<InputError>(testing::HasSubstr(text)); }

/// Matches a list of warnings of which one holds `text`.
inline auto warns(const std::string& text) { return testing::Contains(testing::HasSubstr(text)); }

/// Settings with some replaced or added.
inline Settings amended(Settings settings, const Settings& more) {
  for (const auto& [name, value] : more.values()) settings.set(name, value);
  return settings;
}

inline RunResult run_of(const std::string& model, const Settings& settings = {}) {
  return run(find_model(model), settings);
}

/// A file among the examples.
inline std::string example(const std::string& name) { return KACZ_SOURCE_DIR "/examples/" + name; }

inline std::string contents(const std::filesystem::path& file) {
  std::ostringstream text;
  text << std::ifstream(file, std::ios::binary).rdbuf();
  return text.str();
}

/// A temporary folder that is removed with the object.
class Folder {
 public:
  Folder() {
    std::string name = (std::filesystem::temp_directory_path() / "kacz-test-XXXXXX").string();
    path_ = mkdtemp(name.data());
  }
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;
  ~Folder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  const std::filesystem::path& path() const { return path_; }

  /// Writes a file and returns its path.
  std::string write(const std::string& name, std::string_view bytes) const {
    std::ofstream(path_ / name, std::ios::binary) << bytes;
    return (path_ / name).string();
  }

 private:
  std::filesystem::path path_;
};

}  // namespace kacz::test
