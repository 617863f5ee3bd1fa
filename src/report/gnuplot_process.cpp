#include <array>
#include <system_error>

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "core/text.hpp"
#include "io/files.hpp"
#include "report/gnuplot.hpp"

namespace kacz::detail {
namespace {

namespace fs = std::filesystem;

// gnuplot works in a folder of its own, so that no half-drawn figure ever stands among the results.
class Workshop {
 public:
  Workshop() {
    std::string name = (fs::temp_directory_path() / "kacz-figure-XXXXXX").string();
    if (mkdtemp(name.data()) == nullptr) {
      throw std::system_error(errno, std::generic_category(), "cannot create " + name);
    }
    path = name;
  }
  Workshop(const Workshop&) = delete;
  Workshop& operator=(const Workshop&) = delete;
  ~Workshop() {
    std::error_code ignored;
    fs::remove_all(path, ignored);
  }

  // The file, if it is there and ends as it should.
  std::string whole(const std::string& name, std::string_view ending) const {
    std::string bytes = exists(path / name) ? read_file(path / name) : "";
    return trim(bytes).ends_with(ending) ? bytes : "";
  }

  fs::path path;
};

// Without a shell, and without the user's start-up file. Returns the error that kept it from starting.
int run_gnuplot(const fs::path& folder) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "log", O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  std::array<std::string, 3> words{"gnuplot", "--default-settings", "script.gp"};
  std::array<char*, 4> arguments{words[0].data(), words[1].data(), words[2].data(), nullptr};
  pid_t child = 0;
  const int error = posix_spawnp(&child, arguments[0], &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  while (error == 0 && waitpid(child, nullptr, 0) < 0 && errno == EINTR) {
  }
  return error;
}

}  // namespace

Drawing draw(const std::string& name, const std::string& script) {
  const Workshop workshop;
  Descriptor(workshop.path / "script.gp", O_WRONLY | O_CREAT).write(script);
  if (const int error = run_gnuplot(workshop.path); error != 0) {
    return {{},
            {},
            "gnuplot cannot be started (" + std::generic_category().message(error) +
                "), so the figures are missing; install it (Debian: gnuplot-nox) and run their .gp scripts"};
  }
  Drawing drawing{workshop.whole(name + ".svg", "</svg>"), workshop.whole(name + ".pdf", "%%EOF"), {}};
  if (drawing.svg.empty() || drawing.pdf.empty()) {
    const std::string log(trim(workshop.whole("log", "")));
    drawing.problem =
        "gnuplot could not draw " + name + (drawing.svg.empty() ? ": " : ".pdf: ") + log.substr(log.rfind('\n') + 1);
  }
  return drawing;
}

}  // namespace kacz::detail
