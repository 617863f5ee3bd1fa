#include <fmt/format.h>

#include "shell.hpp"
#include "suite.hpp"

// The model `formula`, against the built-in models and against NumPy.
namespace kacz::bench {
namespace {

// A faster wrong answer is no gain.
void require_same_error(double ours, double theirs, const std::string& what) {
  if (std::abs(ours - theirs) > 1e-6 * theirs + 1e-9)
    throw std::runtime_error(fmt::format("{}: the errors are {} and {}", what, ours, theirs));
}

void add_twin(const std::string& built_in, const std::string& formula, const std::string& shared) {
  const std::string name = fmt::format("formula/{} {}", built_in, shared);
  const std::string own = built_in + " " + shared, written = fmt::format("formula {} {}", formula, shared);
  const auto checked = once([=] {
    require_same_error(command(written).error, command(own).error, name);
    return true;
  });
  add(name + "/own", [=] { return timed([=] { command(own); }); });
  add(name + "/written", [=] {
    checked();
    return timed([=] { command(written); });
  });
  add({fmt::format("`kacz run {}`; the same as a formula", own), name + "/own", name + "/written", "at most 3x"});
}

void add_general() {
  const std::string arguments = "formula --phi 'exp(2*pi*i*k*(t+0.05*sin(2*pi*t)))' --steps 2048";
  const std::string script = fmt::format("/usr/bin/python3 '{}'", KACZ_BENCH_DIR "/recurrence.py");
  const auto checked = once([=] {
    require_same_error(command(arguments).error, std::stod(output_of(script)), arguments);
    return true;
  });
  add_command("formula/general", arguments);
  add("formula/numpy", [=] {
    checked();
    return timed([=] { output_of(script); });
  });
  add({"2048 steps of a formula without structure; a NumPy script", "command/formula/general", "formula/numpy", "2x"});
  add({.work = "its peak memory", .ours = "command/formula/general/memory", .target = "1024 MiB", .unit = "MiB"});
}

}  // namespace

void add_formulas() {
  const std::string wave = "exp(2*pi*i*k*t)";
  add_twin("paley-wiener", "--transform 'I+0.3*multiply(cos(2*pi*t))'", "--modes 320 --compare");
  add_twin("babenko", fmt::format("--phi 'abs(t)^0.25*{0}' --psi 'abs(t)^-0.25*{0}'", wave), "--modes 640 --compare");
  add_twin("kadec", "--phi 'exp(2*pi*i*(k+0.2*(-1)^k)*t)'", "--modes 320 --method classical");
  add_twin("fourier", "--space c", "--modes 1280 --signal 'abs(t)'");
  add_twin("stationary", "--phi 'exp(2*pi*i*n*t)'", "--measure cantor --steps 1000000 --signal 'cos(2*pi*t)'");
  add_twin("learning --kernel von-mises", "--let 'a=n*(sqrt(5)-1)/2' --point a --psi 'exp(20*(cos(2*pi*(t-a))-1))'",
           "--steps 1000000");
  add_twin("faber",
           "--let 'm=2^floor(log2(max(n,1)))' --let 'a=n==0?0:(n+0.5)/m-1' --point a "
           "--psi 'n==0?1:max(0,1-2*m*abs(wrap(t-a)))'",
           "--steps 4096");
  add_general();
}

}  // namespace kacz::bench
