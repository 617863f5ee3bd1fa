#include "cli/ranks.hpp"

#include <array>
#include <csignal>
#include <cstdlib>
#include <system_error>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <kacz/core/error.hpp>

#include "core/text.hpp"

#ifdef KACZ_HAS_MPI
#include <mpi.h>
#endif

namespace kacz::cli {
namespace {

struct Launch {
  const char* variable;
  int size;
};

// Starting MPI takes a quarter of a second, so do it only under a launcher: Open MPI's, MPICH's or Slurm's.
std::optional<Launch> launch_of_several() {
  for (const char* variable : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    const char* text = std::getenv(variable);
    if (text == nullptr) continue;
    const double size = detail::parse_real(text).value_or(1);
    return size > 1 && size < 1e9 ? std::optional(Launch{variable, static_cast<int>(size)}) : std::nullopt;
  }
  return std::nullopt;
}

[[noreturn]] void refuse_launch(const Launch& launch, std::string_view problem) {
  throw InputError(
      fmt::format("this is one of {} processes, by {}, but {}. To run a study in each by itself, pass --mpi off and "
                  "give each its own --out",
                  launch.size, launch.variable, problem));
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

// Where MPI cannot start, it ends the process. So the work goes on in a child, and the parent stays to explain that.
void start_mpi(const Launch& launch) {
  std::array<int, 2> started{};
  const pid_t child = pipe2(started.data(), O_CLOEXEC | O_NONBLOCK) == 0 ? fork() : -1;
  if (child < 0) throw std::system_error(errno, std::generic_category(), "cannot start MPI");
  char sign = 0;
  if (child == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);  // only the main thread calls MPI
    if (write(started[1], &sign, 1) != 1) Ranks::end_all();
    return;
  }
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  if (read(started[0], &sign, 1) == 1) _exit(WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status));
  refuse_launch(launch,
                "MPI could not start. It can do so only once within an mpirun, and under srun it needs --mpi=pmix");
}

}  // namespace

Ranks::Ranks(bool wanted) {
  const std::optional<Launch> launch = wanted ? launch_of_several() : std::nullopt;
  if (!launch) return;
  start_mpi(*launch);
  MPI_Comm_rank(MPI_COMM_WORLD, &cluster_.rank);
  MPI_Comm_size(MPI_COMM_WORLD, &cluster_.size);
  if (cluster_.size != launch->size) {
    MPI_Finalize();
    refuse_launch(*launch,
                  fmt::format("MPI counts {}. Use the launcher of the MPI that kacz was built with", cluster_.size));
  }
  cluster_.broadcast = broadcast;
  cluster_.gather = [this](const std::string& message) { return gather(cluster_, message); };
}

Ranks::~Ranks() {
  if (cluster_.broadcast) MPI_Finalize();
}

void Ranks::end_all() {
  MPI_Abort(MPI_COMM_WORLD, 1);
  _exit(1);
}

#else

Ranks::Ranks(bool wanted) {
  if (const auto launch = wanted ? launch_of_several() : std::nullopt)
    refuse_launch(*launch, "this kacz was built without MPI");
}

Ranks::~Ranks() = default;

void Ranks::end_all() { _exit(1); }

#endif

}  // namespace kacz::cli
