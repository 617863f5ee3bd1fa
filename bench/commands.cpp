#include "shell.hpp"
#include "suite.hpp"

// Whole commands, as a user waits for them.
namespace kacz::bench {
namespace {

void add_study() {
  const auto study = [](int threads) {
    return [=] {
      const Study kernels{.model = find_model("learning"),
                          .trials = 40,
                          .options = {{"points", "random"}, {"steps", 20'000}},
                          .vary = {{"kernel", {"poisson", "von-mises", "spline"}}}};
      return timed([=] { keep(run_study(kernels, {.threads = threads}).runs[0].error.last.mean); });
    };
  };
  add("study/2", study(2));
  add("study/1", study(1));
  add({"a study of 120 runs on two threads; on one", "study/2", "study/1", "1.7x"});
}

}  // namespace

void add_commands() {
  add_study();
  add_command("stationary6", "stationary --steps 1000000");
  add_command("stationary7", "stationary --steps 10000000");
  add_command("sawtooth7", "stationary --steps 10000000 --signal t");
  add_command("random6", "learning --points random --steps 1000000");
  add_command("random7", "learning --points random --steps 10000000");
  add({"`kacz run stationary`, 10^6 steps; 10^7", "command/stationary6", "command/stationary7", "at most 20x",
       "command/stationary6/steps", "its steps alone"});
  add({.work = "peak memory of the 10^7 steps",
       .ours = "command/stationary7/memory",
       .target = "2048 MiB",
       .unit = "MiB"});
  add({.work = "the same with `--signal t`, which is complex",
       .ours = "command/sawtooth7/memory",
       .target = "2048 MiB",
       .unit = "MiB"});
  add({.work = "peak memory of learning at 10^6 random points; at 10^7",
       .ours = "command/random6/memory",
       .baseline = "command/random7/memory",
       .target = "1x",
       .unit = "MiB"});

  for (const std::string arguments :
       {"gaussian --rows 5000 --columns 2000 --sweeps 10", "paley-wiener --modes 320 --compare",
        "kadec --modes 320 --compare", "babenko --modes 640 --compare", "fourier --modes 1280",
        "learning --points random --steps 1000000",
        "learning --points random --steps 1000000 --kernel fejer --shape 4095"}) {
    add_command(arguments, arguments);
    add({.work = "`kacz run " + arguments + "`",
         .ours = "command/" + arguments,
         .limit = "command/" + arguments + "/steps",
         .limit_name = "its steps alone"});
  }
}

}  // namespace kacz::bench
