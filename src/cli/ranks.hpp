#pragma once

#include <kacz/studies/study.hpp>

namespace kacz::cli {

/// The ranks that mpirun started, for as long as this object lives; else this process alone.
class Ranks {
 public:
  Ranks();
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;
  ~Ranks();

  const Cluster& cluster() const { return cluster_; }

 private:
  Cluster cluster_;
};

}  // namespace kacz::cli
