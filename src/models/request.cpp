#include <algorithm>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>
#include <kacz/models/model.hpp>
#include <kacz/spaces/spaces.hpp>

#include "core/numbers.hpp"
#include "core/resolve.hpp"
#include "core/text.hpp"
#include "io/read_options.hpp"
#include "models/inputs.hpp"
#include "spaces/poles.hpp"

namespace kacz {
namespace {

double number_or(const Settings& settings, const std::string& option, double absent) {
  return settings.has(option) ? settings.real(option) : absent;
}

// Gaussian coefficients that fall like (1 + |k|)^−smoothness, scaled to norm 1.
PeriodicFunction<double> random_signal(const Random& random, Index degree, double smoothness) {
  constexpr double bytes_a_mode = 600;  // the coefficients, and the FFT grids on which errors are measured
  require_memory(bytes_a_mode * static_cast<double>(degree), fmt::format("a run on a signal of degree {}", degree));
  Vector<Complex> c(2 * degree + 1);
  for (Index k = 0; k <= degree; ++k) {
    const Complex draw = k == 0 ? random.normal(0) : random.normal<Complex>(k);
    c[degree + k] = draw * std::pow(1 + k, -smoothness);
    c[degree - k] = std::conj(c[degree + k]);
  }
  return PeriodicFunction<double>::from_coefficients(c.normalized());
}

template <Scalar S>
PeriodicFunction<Complex> interpolated(const MatrixFile& samples) {
  const Vector<S> values = samples.vector<S>();
  const double size = values.cwiseAbs().maxCoeff();
  if (size > 1e100 || (size > 0 && size < 1e-100))
    throw InputError("the samples' size is outside [1e-100, 1e100]: rescale them");
  return PeriodicFunction<S>::from_samples(values).to_complex();
}

}  // namespace

std::string_view name(Method method) {
  constexpr std::array names{"dual", "classical", "augmented"};
  return names.at(static_cast<std::size_t>(method));
}

Option expression_option(std::string name, std::string help, const std::string& preset, Condition applies) {
  const auto scaled = [preset](const Settings& settings) {
    const double period = Request(settings).period();
    std::string text;
    for (std::size_t i = 0; i < preset.size(); ++i) {
      const bool is_time =
          preset[i] == 't' && !detail::is_letter_at(preset, i - 1) && !detail::is_letter_at(preset, i + 1);
      text += is_time && period != 1 ? fmt::format("(t/{})", period) : std::string(1, preset[i]);
    }
    return text;
  };
  return {.name = std::move(name),
          .type = Option::Type::text,
          .help = std::move(help),
          .preset = preset,
          .applies = std::move(applies),
          .computed = scaled};
}

Condition infinite_sequence() {
  return {"to a finite list, and this model is an infinite sequence", [](const Settings&) { return false; }};
}

Request::Request(Settings settings, const std::vector<std::string>& own, bool finite,
                 std::shared_ptr<const detail::Inputs> inputs)
    : settings_(std::move(settings)),
      run_settings_(detail::OwnNames{own}.job_settings(settings_)),
      finite_(finite),
      inputs_(std::move(inputs)) {}

Method Request::method() const {
  if (run_settings_.is("method", "classical")) return Method::classical;
  return run_settings_.is("method", "augmented") ? Method::augmented : Method::dual;
}

bool Request::is_plain() const {
  return noise_size() == 0 && relax() == 1 && !is_refined() &&
         (!run_settings_.has("order") || run_settings_.is("order", "cyclic"));
}

bool Request::is_refined() const {
  return run_settings_.has("schedule") || run_settings_.has("average-from") || run_settings_.has("quantile");
}

Schedule Request::schedule() const {
  if (!run_settings_.has("schedule") || run_settings_.is("schedule", "optimal")) return {};
  if (const auto* given = detail::find_input<Schedule>(inputs_, run_settings_.text("schedule"))) return *given;
  return for_option("schedule",
                    [&] { return Schedule::from_expression(run_settings_.text("schedule"), definitions()); });
}

// The function of period 1 that a text names or spells.
PeriodicFunction<Complex> Request::described(const std::string& text, bool bounded) const {
  using Function = PeriodicFunction<Complex>;
  const auto* given = detail::find_input<Function>(inputs_, text);
  if (given == nullptr) {
    return (bounded ? Function::from_expression(text, period(), definitions())
                    : Function::square_integrable(text, period(), definitions()))
        .with_period(1);
  }
  detail::require_same_period(given->period(), period());
  if (bounded && !given->is_bounded())
    detail::refuse_pole(detail::Representation<Complex>::of(*given)->smoothness.poles.front().at * period());
  return given->with_period(1);
}

PeriodicFunction<Complex> Request::signal_in(SignalSpace space) {
  if (signal_ && (space == SignalSpace::l2 || signal_->is_bounded())) return *signal_;
  if (run_settings_.has("signal-file")) {
    const MatrixFile samples = signal_file();
    signal_ = for_option(
        "signal-file", [&] { return (samples.is_complex() ? interpolated<Complex> : interpolated<double>)(samples); });
  } else if (run_settings_.is("signal", "random")) {
    signal_ = random_signal(Random(seed(), "signal"), run_settings_.integer("degree"), run_settings_.real("smoothness"))
                  .to_complex();
  } else {
    signal_ = for_option("signal", [&] { return described(run_settings_.text("signal"), space != SignalSpace::l2); });
    if (signal_->resolution_error() > 1e-10 * PeriodicL2<Complex>().norm(*signal_)) {
      warn(fmt::format("the signal is resolved only to {:.1e}, so errors near or below that are not its own",
                       signal_->resolution_error()));
    }
  }
  return *signal_;
}

PeriodicFunction<double> Request::signal() {
  const PeriodicFunction<Complex> x = signal_in(SignalSpace::c);
  if (x.is_real()) return x.real();
  throw OptionError(run_settings_.has("signal-file") ? "signal-file" : "signal",
                    "it is complex, and this model takes real signals only");
}

Definitions Request::definitions() const {
  return {run_settings_.has("let") ? run_settings_.text("let") : "", run_settings_.has("seed") ? seed() : 1};
}

PeriodicFunction<double> Request::function(const std::string& option) const {
  const std::string& text = settings_.text(option);
  const PeriodicFunction<Complex> f = for_option(option, [&] { return described(text, true); });
  if (f.is_real()) return f.real();
  throw OptionError(option, fmt::format("{} has complex values, where real ones are needed", detail::quote(text)));
}

MatrixFile Request::file(const std::string& option) { return read(option, settings_.text(option)); }

MatrixFile Request::signal_file() { return read("signal-file", run_settings_.text("signal-file")); }

MatrixFile Request::read(const std::string& option, const std::string& path) {
  if (const auto* given = detail::find_input<MatrixFile>(inputs_, path)) return *given;
  ReadOptions options = detail::read_options(run_settings_);
  options.keep_text = true;
  MatrixFile result = for_option(option, [&] { return read_matrix(path, options); });
  for (const std::string& warning : result.warnings) warn(warning);
  return result;
}

template <Scalar S>
Measurements<S> Request::noise() const {
  return [size = number_or(run_settings_, "noise", 0), share = number_or(run_settings_, "outliers", 0),
          wild = number_or(run_settings_, "outlier-size", 0), random = Random(seed(), "noise"),
          which = Random(seed(), "outliers"), direction = Random(seed(), "outlier signs")](Index n) {
    const S usual = size == 0 ? S(0) : size * random.normal<S>(n);
    if (share == 0 || which.uniform(n) >= share) return usual;
    const S draw = direction.normal<S>(n);
    return usual + wild * (draw == S(0) ? S(1) : draw / std::abs(draw));
  };
}

double Request::noise_size() const {
  return std::hypot(number_or(run_settings_, "noise", 0),
                    std::sqrt(number_or(run_settings_, "outliers", 0)) * number_or(run_settings_, "outlier-size", 0));
}

template Measurements<double> Request::noise<double>() const;
template Measurements<Complex> Request::noise<Complex>() const;

void Request::warn(const std::string& warning) {
  if (std::ranges::count(warnings_, warning) == 0) warnings_.push_back(warning);
}

}  // namespace kacz
