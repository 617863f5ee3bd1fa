#pragma once

#include <nlohmann/json.hpp>
#include <sys/wait.h>

#include "support/support.hpp"

namespace kacz::test {

struct Exit {
  int status;
  std::string out;
  std::string errors;

  nlohmann::json json() const { return nlohmann::json::parse(out); }
};

#ifdef KACZ_MPIRUN
/// What goes in front of a command to run it on two ranks of this machine.
inline const std::string two_ranks =
    "OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1 "
    "OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo timeout 120 " KACZ_MPIRUN " -n 2 ";
#endif

/// Runs a shell line in a folder, with the built kacz first on the path.
inline Exit shell(const Folder& folder, const std::string& line) {
  const Folder capture;
  const std::string tools = std::filesystem::path(KACZ_COMMAND).parent_path().string();
  const std::string script =
      capture.write("script", "cd '" + folder.path().string() + "' && PATH='" + tools + "':$PATH\n" + line + "\n");
  const int status = std::system(("bash '" + script + "' >'" + script + ".out' 2>'" + script + ".err'").c_str());
  return {WEXITSTATUS(status), contents(script + ".out"), contents(script + ".err")};
}

}  // namespace kacz::test
