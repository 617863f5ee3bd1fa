#pragma once

#include <kacz/analysis/findings.hpp>
#include <kacz/analysis/rates.hpp>
#include <kacz/core/error.hpp>
#include <kacz/core/options.hpp>
#include <kacz/core/random.hpp>
#include <kacz/io/matrix_file.hpp>
#include <kacz/solvers/solve.hpp>

namespace kacz {
namespace detail {
struct Inputs;
}

/// Along which vectors a run updates.
enum class Method {
  dual,       ///< the model's ψ_n
  classical,  ///< φ_n / ‖φ_n‖²
  augmented   ///< see AugmentedPair
};

/// The enumerator's name.
std::string_view name(Method method);

/// What the signals of a model are, and which norm measures the error.
enum class SignalSpace { vectors, l2, c };

/// What a model is asked to build. Models work with the period 1: functions and points come scaled to it.
class Request {
 public:
  /// The settings hold every option that applies, checked, with its default filled in. `own` names those that the
  /// model declared, and `finite` is what Model::finite says of them.
  explicit Request(Settings settings, const std::vector<std::string>& own = {}, bool finite = true,
                   std::shared_ptr<const detail::Inputs> inputs = {});

  /// Every option under its outward name, the model's own among them.
  const Settings& settings() const { return settings_; }
  /// The options of the run itself, such as "relax" and "noise", whatever the model calls its own.
  const Settings& run_settings() const { return run_settings_; }

  /// The method that the run asks for.
  Method method() const;
  /// The seed from which every random draw of the model must come.
  std::uint64_t seed() const { return static_cast<std::uint64_t>(run_settings_.integer("seed")); }
  /// The relaxation, without any schedule.
  double relax() const { return run_settings_.has("relax") ? run_settings_.real("relax") : 1; }
  /// The user's period.
  double period() const { return run_settings_.has("period") ? run_settings_.real("period") : 1; }
  /// Whether the pairs are a finite list.
  bool is_finite() const { return finite_; }

  /// How many pairs of an infinite sequence are needed.
  Index steps() const { return run_settings_.integer("steps"); }
  /// Whether the run is the paper's: no noise, relaxation 1, the list in order, and no refinement.
  bool is_plain() const;
  /// Whether it has a schedule, an average or a quantile rule.
  bool is_refined() const;
  /// The run's --schedule. That of "optimal" is the model's to give: see Problem::optimal_schedule.
  Schedule schedule() const;

  /// The signal of a function model. It may be complex, and in L² unbounded.
  PeriodicFunction<Complex> signal_in(SignalSpace space);

  /// The same for a model that needs it real and bounded.
  PeriodicFunction<double> signal();

  /// What --let defines, and the seed.
  Definitions definitions() const;

  /// The function that an option's expression describes.
  PeriodicFunction<double> function(const std::string& option) const;
  /// The file that an option names.
  MatrixFile file(const std::string& option);
  /// The file of the run's --signal-file.
  MatrixFile signal_file();
  /// What the run adds to measurement n, outliers included.
  template <Scalar S>
  Measurements<S> noise() const;
  /// The root mean square of that.
  double noise_size() const;

  /// Says which system the options give, where a reader could take it for another.
  void describe(std::string system) { description_ = std::move(system); }
  /// What `describe` was given.
  const std::string& description() const { return description_; }

  /// Tells the user, once.
  void warn(const std::string& warning);
  /// What `warn` was given.
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  MatrixFile read(const std::string& option, const std::string& path);
  PeriodicFunction<Complex> described(const std::string& text, bool bounded) const;

  Settings settings_;
  Settings run_settings_;
  bool finite_;
  std::shared_ptr<const detail::Inputs> inputs_;
  std::optional<PeriodicFunction<Complex>> signal_;
  std::vector<std::string> warnings_;
  std::string description_;
};

/// The distance between the signal and an iterate.
struct Error {
  double norm = 0;             ///< in the model's space
  std::optional<double> l2{};  ///< in L² as well, for a model in C
  double floor = 0;            ///< below this, the figures come from the method of measuring them
};

/// Real or complex values.
using Values = std::variant<Vector<double>, Vector<Complex>>;

/// A pair and a signal. The solver is given `pair` and `measurements`; only `error` knows the signal.
template <Scalar S>
struct Problem {
  std::shared_ptr<const Pair<S>> pair;  ///< what the solver steps along
  Measurements<S> measurements;         ///< without noise
  std::function<Error(const Vector<S>& x, Index step)>
      error;  ///< of the true function, tails included; x = 0 at step 0
  /// For a function model, the iterate at points t. For a model of vectors, the iterate itself, whatever t is.
  std::function<Values(const Vector<S>& x, std::span<const double> t)> values;

  std::optional<PeriodicFunction<double>> signal{};  ///< to draw beside the iterate
  Values signal_vector{};                            ///< likewise, for a model of vectors
  std::vector<double> support{};                     ///< where to draw them, if not everywhere
  std::vector<double> weights{};                     ///< for the weighted order; equal, if empty
  std::optional<Rate> theory{};                      ///< of Error::norm
  std::optional<Rate> theory_l2{};                   ///< of Error::l2
  std::function<std::vector<double>(std::span<const Index> steps)> predicted_l2{};  ///< the exact root mean square
  std::map<std::string, double> quantities{};  ///< further figures to report, and for studies to average
  double threshold = 0;                        ///< the solver's: see StepOptions
  std::optional<PeriodicFunction<double>> signal_imaginary{};  ///< of a complex signal, whose real part is `signal`
  Schedule optimal_schedule{};                                 ///< for --schedule optimal, where the model has one
};

/// A real or a complex problem.
using AnyProblem = std::variant<Problem<double>, Problem<Complex>>;

/// A family of problems, with its options declared once for the command line, study files and validation.
///
/// Those names are the model's alone. Where a run has an option of the same name, the run's is called "run-NAME".
struct Model {
  /// Another name for SignalSpace.
  using Space = SignalSpace;

  std::string name;                           ///< as on the command line
  std::string summary;                        ///< one line, for `kacz list`
  Space space = Space::l2;                    ///< where the signals lie
  std::vector<Option> options{};              ///< those that define the pair
  std::vector<Option> run_options{};          ///< those that only a run takes
  std::vector<Option> analysis_options{};     ///< those that only an analysis takes
  std::vector<Method> methods{Method::dual};  ///< those that `problem` honours; the first is the default
  bool swappable = false;                     ///< whether `problem` honours --swap
  /// When the pairs are a finite list that further steps repeat; always, where empty. Otherwise the list must be
  /// Request::steps() long.
  Condition finite{};
  Index default_steps = 1000;                       ///< of an infinite sequence
  std::string default_signal = "exp(sin(2*pi*t))";  ///< an expression for the period 1

  std::function<AnyProblem(Request&)> problem{};  ///< builds what a run solves
  std::function<Findings(Request&)> analyze{};    ///< optional
  double default_period = 1;                      ///< the preset of --period
  /// Where the space depends on the options, this gives it; `space` is then only the usual one.
  std::function<Space(const Settings&)> space_under{};
  bool analyzes_steps = false;  ///< whether `analyze` honours --relax, --method, --sobolev and --extras
  /// Arrays and functions that options name in place of files and expressions. The Python package sets them.
  std::shared_ptr<const detail::Inputs> inputs{};
  /// Optional: the reason why draws that are too rare for a study to meet may carry the mean square error under these
  /// options, or else an empty text. A run warns with it, and a study gives it in place of an interval.
  std::function<std::string(const Request&)> rare_draws{};
};

/// An option that holds an expression in t. Its default, written for the period 1, is scaled to the user's period.
Option expression_option(std::string name, std::string help, const std::string& preset, Condition applies = {});

/// Calls `read`, and puts the option's name in front of whatever it finds wrong.
template <class Read>
auto for_option(const std::string& option, const Read& read) {
  try {
    return read();
  } catch (const OptionError&) {
    throw;
  } catch (const InputError& error) {
    throw OptionError(option, error.what());
  }
}

/// The condition for Model::finite that never holds.
Condition infinite_sequence();

/// The models that ship with the library.
const std::vector<Model>& built_in_models();

/// The model of that name. Throws an InputError that suggests the nearest one.
const Model& find_model(const std::string& name, const std::vector<Model>& models = built_in_models());

}  // namespace kacz
