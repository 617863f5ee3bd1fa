#include <fmt/format.h>

#include <kacz/core/error.hpp>

#include "cli/command.hpp"
#include "core/resolve.hpp"
#include "core/stopwatch.hpp"
#include "io/read_options.hpp"
#include "solvers/augmented_rule.hpp"
#include "solvers/driver.hpp"
#include "studies/job_options.hpp"

namespace kacz::cli {
namespace {

std::vector<std::string> method_names() { return {"dual", "augmented", "extended", "accelerated", "least-squares"}; }

std::vector<Option> solve_options() {
  using enum Option::Type;
  Option sweeps = detail::sweeps_option("The most passes over the rows (default: 10000; 1 for augmented)");
  sweeps.computed = [](const Settings& settings) { return settings.is("method", "augmented") ? 1 : 10'000; };
  std::vector<Option> options{
      {.name = "method",
       .type = choice,
       .help = "Plain sweeps; one augmented sweep; sweeps to least squares; a Krylov method around the sweep; or the "
               "quick way to least squares",
       .preset = "dual",
       .choices = method_names()},
      {.name = "synthesis", .type = file, .help = "The back-projector V, of A's shape (default: A)"},
      detail::order_option(),
      {.name = "weights",
       .type = file,
       .help = "The odds of each row (default: |a_i . conj(v_i)|)",
       .applies = when("order", {"weighted"})},
      detail::relax_option(),
      {.name = "x0", .type = file, .help = "Where to start (default: 0)"},
      {.name = "real", .type = flag, .help = "Find a real x for complex data"},
      {.name = "lower", .help = "A lower bound on every entry of x"},
      {.name = "upper", .help = "An upper bound on every entry of x"},
      {.name = "tikhonov", .help = "lambda: minimise |Ax - b|^2 + lambda |x|^2", .preset = 0.0, .range = {0}},
      detail::steps_option("The most row updates"),
      sweeps,
      {.name = "tol",
       .help = "Stop at |Ax - b| <= tol |b|, or for extended and Tikhonov at the normal equations' likewise; 0 runs "
               "every sweep",
       .preset = 1e-10,
       .range = {0}},
      {.name = "discrepancy", .help = "Stop at |Ax - b| <= this", .range = {.lower = 0, .open_lower = true}},
      {.name = "x-format",
       .type = choice,
       .help = "The format in which --out stores x",
       .preset = "csv",
       .choices = {"csv", "mtx", "npy"}},
      detail::engine_option(),
      detail::let_option()};
  detail::append(options, detail::refinement_options());
  detail::append(options, detail::table_options());
  detail::append(options, detail::common_options());
  return options;
}

// The files of one system.
struct Inputs {
  MatrixFile a;
  MatrixFile b;
  std::optional<MatrixFile> synthesis{}, x0{}, weights{};
};

template <Scalar S>
SystemMatrix<S> taken(MatrixFile& file) {
  SystemMatrix<S> matrix;
  if (file.is_sparse()) {
    SparseRows<S> sparse = file.sparse<S>();
    matrix.template emplace<SparseRows<S>>().swap(sparse);
  } else if (auto* dense = std::get_if<Rows<S>>(&file.entries)) {
    matrix = std::move(*dense);
  } else {
    matrix = file.dense<S>();
  }
  file.entries = Rows<double>();
  return matrix;
}

// Columns of that length, or one of them as a row.
template <Scalar S>
Matrix<S> columns(const MatrixFile& file, Index length, const std::string& reason) {
  if (file.rows() == length) return file.dense<S>();
  if (file.rows() == 1 && file.columns() == length) return file.vector<S>();
  throw InputError(fmt::format("{} is {} x {}, but {}{}", file.name, file.rows(), file.columns(), reason,
                               file.warnings.empty() ? "" : " (" + file.warnings.front() + ")"));
}

// The data are in D, and x is in S.
template <Scalar D, Scalar S>
int solve_inputs(Inputs& inputs, Settings settings, const Invocation& invocation, detail::Stopwatch& stopwatch,
                 std::vector<std::string> warnings) {
  const Index rows = inputs.a.rows(), unknowns = inputs.a.columns();
  const Matrix<D> b = columns<D>(inputs.b, rows, fmt::format("{} has {} rows", inputs.a.name, rows));
  if (inputs.b.could_be_one_column && b.cols() == 2) {
    warnings.push_back(inputs.b.name +
                       " was read as two right-hand sides; if its commas are decimal marks, say --decimal comma");
  }
  const std::vector<std::string> methods = method_names();
  SystemOptions<S> options{
      .method = static_cast<SystemMethod>(std::ranges::find(methods, settings.text("method")) - methods.begin()),
      .solver = detail::solver_options(settings),
      .tikhonov = settings.real("tikhonov")};
  options.solver.tolerance = settings.real("tol");
  options.solver.progress = progress_bar();
  if (settings.has("discrepancy")) options.solver.discrepancy = settings.real("discrepancy");
  if (settings.has("lower")) options.lower = settings.real("lower");
  if (settings.has("upper")) options.upper = settings.real("upper");
  if (inputs.synthesis) options.synthesis = taken<S>(*inputs.synthesis);
  if (inputs.x0) options.x0 = columns<S>(*inputs.x0, unknowns, fmt::format("--x0 needs {} rows", unknowns));
  if (inputs.weights) {
    const Vector<double> weights = inputs.weights->vector<double>();
    options.solver.weights.assign(weights.begin(), weights.end());
  }
  const bool has_target = detail::has_target(options.solver);
  const double reading = stopwatch.lap();

  SystemSolution<S> solution;
  if constexpr (std::is_same_v<D, S>) {
    solution = solve_system<S>(taken<S>(inputs.a), b, std::move(options));
  } else {
    solution = solve_real_system(taken<D>(inputs.a), b, std::move(options));
  }
  solution.seconds.setup += reading;
  solution.warnings.insert(solution.warnings.begin(), warnings.begin(), warnings.end());
  settings.set("a", invocation.arguments[0]);
  settings.set("b", invocation.arguments.back());
  if (invocation.out) settings.set("out", invocation.out->string());
  invocation.deliver(report(solution, settings));
  return has_target && solution.status != Status::converged ? 3 : 0;
}

int solve_files(const Invocation& invocation) {
  detail::Stopwatch stopwatch;
  const Settings settings = detail::resolve(solve_options(), invocation.settings(solve_options(), "solve"));
  if (settings.is("schedule", "optimal")) throw OptionError("schedule", detail::no_optimal_schedule);
  if (settings.is("method", "augmented")) detail::require_one_sweep(detail::solver_options(settings));
  if (invocation.options.contains("x-format") && !invocation.out) {
    throw OptionError("x-format", "applies only with --out");
  }
  invocation.prepare_folder();

  std::vector<std::string> warnings;
  bool complex = false;
  const auto noted = [&](MatrixFile file) {
    warnings.insert(warnings.end(), file.warnings.begin(), file.warnings.end());
    complex = complex || file.is_complex();
    return file;
  };
  const auto read = [&](const std::string& path) { return noted(read_matrix(path, detail::read_options(settings))); };
  const auto read_both = [&] {
    auto [a, b] = read_system(invocation.arguments[0], detail::read_options(settings));
    return Inputs{noted(std::move(a)), noted(std::move(b))};
  };
  Inputs inputs = invocation.arguments.size() == 1
                      ? read_both()
                      : Inputs{read(invocation.arguments[0]), read(invocation.arguments[1])};
  for (const auto& [option, file] :
       {std::pair{"synthesis", &inputs.synthesis}, {"x0", &inputs.x0}, {"weights", &inputs.weights}}) {
    if (settings.has(option)) *file = read(settings.text(option));
  }
  if (!complex) return solve_inputs<double, double>(inputs, settings, invocation, stopwatch, warnings);
  return (settings.flag("real") ? solve_inputs<Complex, double>
                                : solve_inputs<Complex, Complex>)(inputs, settings, invocation, stopwatch, warnings);
}

}  // namespace

Command solve_command() {
  return {"solve",
          {"A", "[B]"},
          "What solves my linear system, also with a mismatched back-projector?",
          "kacz solve A.mtx b.csv --method accelerated",
          [](const std::vector<std::string>&) { return solve_options(); },
          solve_files};
}

}  // namespace kacz::cli
