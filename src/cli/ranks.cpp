#include "cli/ranks.hpp"

#include <cstdlib>

#include <kacz/core/error.hpp>

#ifdef KACZ_HAS_MPI
#include <mpi.h>
#endif

namespace kacz::cli {
namespace {

// Starting MPI takes a quarter of a second, so do it only under a launcher: Open MPI's, MPICH's or Slurm's.
bool is_one_of_several() {
  for (const char* variable : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (const char* size = std::getenv(variable)) return std::string_view(size) != "1";
  }
  return false;
}

}  // namespace

#ifdef KACZ_HAS_MPI

namespace {

std::string broadcast(const std::string& message) {
  auto length = static_cast<int>(message.size());
  MPI_Bcast(&length, 1, MPI_INT, 0, MPI_COMM_WORLD);
  std::string received = message;
  received.resize(length);
  MPI_Bcast(received.data(), length, MPI_CHAR, 0, MPI_COMM_WORLD);
  return received;
}

// Rank by rank, so that no count exceeds an int however many ranks there are.
std::vector<std::string> gather(const Cluster& cluster, const std::string& message) {
  if (cluster.rank != 0) {
    MPI_Send(message.data(), static_cast<int>(message.size()), MPI_CHAR, 0, 0, MPI_COMM_WORLD);
    return {};
  }
  std::vector<std::string> messages{message};
  for (int rank = 1; rank < cluster.size; ++rank) {
    MPI_Status status;
    int length = 0;
    MPI_Probe(rank, 0, MPI_COMM_WORLD, &status);
    MPI_Get_count(&status, MPI_CHAR, &length);
    MPI_Recv(messages.emplace_back(length, '\0').data(), length, MPI_CHAR, rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  }
  return messages;
}

}  // namespace

Ranks::Ranks() {
  if (!is_one_of_several()) return;
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);  // only the main thread calls MPI
  MPI_Comm_rank(MPI_COMM_WORLD, &cluster_.rank);
  MPI_Comm_size(MPI_COMM_WORLD, &cluster_.size);
  cluster_.broadcast = broadcast;
  cluster_.gather = [this](const std::string& message) { return gather(cluster_, message); };
}

Ranks::~Ranks() {
  if (cluster_.broadcast) MPI_Finalize();
}

#else

Ranks::Ranks() {
  if (is_one_of_several()) throw InputError("this kacz was built without MPI, so every rank would run the whole study");
}

Ranks::~Ranks() = default;

#endif

}  // namespace kacz::cli
