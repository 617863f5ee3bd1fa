#include <fmt/format.h>

#include <kacz/core/error.hpp>

#include "core/resolve.hpp"
#include "core/stopwatch.hpp"
#include "io/read_options.hpp"
#include "jobs/jobs.hpp"
#include "solvers/augmented_rule.hpp"
#include "solvers/driver.hpp"
#include "studies/job_options.hpp"

namespace kacz::detail {
namespace {

std::vector<std::string> system_method_names() {
  return {"dual", "augmented", "extended", "accelerated", "least-squares"};
}

// The files of one system.
struct SystemFiles {
  MatrixFile a;
  MatrixFile b;
  std::optional<MatrixFile> synthesis{}, x0{}, weights{};
};

template <Scalar S>
SystemMatrix<S> taken_matrix(MatrixFile& file) {
  SystemMatrix<S> matrix;
  if (auto* stored = std::get_if<SparseRows<S>>(&file.entries)) {
    matrix.template emplace<SparseRows<S>>().swap(*stored);
  } else if (file.is_sparse()) {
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
SolveOutcome solve_files(SystemFiles& files, const Request& request, const Job& job, Stopwatch& stopwatch,
                         std::vector<std::string> warnings) {
  Settings settings = request.settings();
  const Index rows = files.a.rows(), unknowns = files.a.columns();
  const Matrix<D> b = columns<D>(files.b, rows, fmt::format("{} has {} rows", files.a.name, rows));
  if (files.b.could_be_one_column && b.cols() == 2) {
    warnings.push_back(files.b.name +
                       " was read as two right-hand sides; if its commas are decimal marks, say --decimal comma");
  }
  const std::vector<std::string> methods = system_method_names();
  SystemOptions<S> options{
      .method = static_cast<SystemMethod>(std::ranges::find(methods, settings.text("method")) - methods.begin()),
      .solver = solver_options(request),
      .tikhonov = settings.real("tikhonov")};
  options.solver.tolerance = settings.real("tol");
  options.solver.progress = job.progress;
  if (settings.has("discrepancy")) options.solver.discrepancy = settings.real("discrepancy");
  if (settings.has("lower")) options.lower = settings.real("lower");
  if (settings.has("upper")) options.upper = settings.real("upper");
  if (files.synthesis) options.synthesis = taken_matrix<S>(*files.synthesis);
  if (files.x0) options.x0 = columns<S>(*files.x0, unknowns, fmt::format("--x0 needs {} rows", unknowns));
  if (files.weights) {
    const Vector<double> weights = files.weights->vector<double>();
    options.solver.weights.assign(weights.begin(), weights.end());
  }
  const bool aims = has_target(options.solver);
  const double reading = stopwatch.lap();

  SystemSolution<S> solution;
  if constexpr (std::is_same_v<D, S>) {
    solution = solve_system<S>(taken_matrix<S>(files.a), b, std::move(options));
  } else {
    solution = solve_real_system(taken_matrix<D>(files.a), b, std::move(options));
  }
  solution.seconds.setup += reading;
  solution.warnings.insert(solution.warnings.begin(), warnings.begin(), warnings.end());
  settings.set("a", job.arguments.front());
  settings.set("b", job.arguments.back());
  if (job.out) settings.set("out", job.out->string());
  return {report(solution, settings), std::move(solution.x), aims && solution.status != Status::converged};
}

}  // namespace

std::vector<Option> solve_options() {
  using enum Option::Type;
  Option sweeps = sweeps_option("The most passes over the rows (default: 10000; 1 for augmented)");
  sweeps.computed = [](const Settings& settings) { return settings.is("method", "augmented") ? 1 : 10'000; };
  std::vector<Option> options{
      {.name = "method",
       .type = choice,
       .help = "Plain sweeps; one augmented sweep; sweeps to least squares; a Krylov method around the sweep; or the "
               "quick way to least squares",
       .preset = "dual",
       .choices = system_method_names()},
      {.name = "synthesis", .type = file, .help = "The back-projector V, of A's shape (default: A)"},
      order_option(),
      {.name = "weights",
       .type = file,
       .help = "The odds of each row (default: |a_i . conj(v_i)|)",
       .applies = when("order", {"weighted"})},
      relax_option(),
      {.name = "x0", .type = file, .help = "Where to start (default: 0)"},
      {.name = "real", .type = flag, .help = "Find a real x for complex data"},
      {.name = "lower", .help = "A lower bound on every entry of x"},
      {.name = "upper", .help = "An upper bound on every entry of x"},
      {.name = "tikhonov", .help = "lambda: minimise |Ax - b|^2 + lambda |x|^2", .preset = 0.0, .range = {0}},
      steps_option("The most row updates"),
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
      engine_option(),
      let_option()};
  append(options, refinement_options());
  append(options, table_options());
  append(options, common_options());
  return options;
}

SolveOutcome solve_job(const Job& job) {
  Stopwatch stopwatch;
  const Request request(resolve(solve_options(), job.given), {}, true, job.inputs);
  const Settings& settings = request.settings();
  if (settings.is("schedule", "optimal")) throw OptionError("schedule", no_optimal_schedule);
  if (settings.is("method", "augmented")) require_one_sweep(solver_options(request));
  job.once_checked();

  const auto read = [&](const std::string& name) {
    if (find_input<MatrixFile>(job.inputs, name) == nullptr) return read_matrix(name, read_options(settings));
    return std::move(std::get<MatrixFile>(job.inputs->named.at(name)));
  };
  const auto read_both = [&] {
    auto [a, b] = read_system(job.arguments[0], read_options(settings));
    return SystemFiles{std::move(a), std::move(b)};
  };
  SystemFiles files =
      job.arguments.size() == 1 ? read_both() : SystemFiles{read(job.arguments[0]), read(job.arguments[1])};
  std::vector<const MatrixFile*> all{&files.a, &files.b};
  for (const auto& [option, file] :
       {std::pair{"synthesis", &files.synthesis}, {"x0", &files.x0}, {"weights", &files.weights}}) {
    if (settings.has(option)) all.push_back(&file->emplace(read(settings.text(option))));
  }
  std::vector<std::string> warnings;
  for (const MatrixFile* file : all) warnings.insert(warnings.end(), file->warnings.begin(), file->warnings.end());
  const bool complex = std::ranges::any_of(all, &MatrixFile::is_complex);
  if (!complex) return solve_files<double, double>(files, request, job, stopwatch, warnings);
  return (settings.flag("real") ? solve_files<Complex, double> : solve_files<Complex, Complex>)(files, request, job,
                                                                                                stopwatch, warnings);
}

}  // namespace kacz::detail
