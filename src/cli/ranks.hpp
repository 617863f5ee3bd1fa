#pragma once

#include <kacz/studies/study.hpp>

namespace kacz::cli {

/// The ranks that mpirun started, for as long as this object lives; else this process alone.
class Ranks {
 public:
  /// Throws where the launcher and MPI do not fit together.
  explicit Ranks(bool wanted);
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;
  ~Ranks();

  const Cluster& cluster() const { return cluster_; }
  /// For a failure that the other ranks cannot know of.
  [[noreturn]] static void end_all();

 private:
  Cluster cluster_;
};

}  // namespace kacz::cli
