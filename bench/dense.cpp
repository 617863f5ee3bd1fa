#include <fmt/format.h>

#include "core/parallel.hpp"
#include "kernels/blas.hpp"
#include "suite.hpp"

namespace kacz::bench {
namespace {

// A mismatched pair with ⟨ψ_n, φ_n⟩ = 1, and consistent measurements.
struct DenseSystem {
  DenseSystem(Index rows, Index columns)
      : pair(make(rows, columns)), b(pair.measure_all(Random(1, "x").matrix(columns, 1))) {}

  static DensePair<double> make(Index rows, Index columns) {
    const Rows<double> phi = Random(1, "phi").matrix(rows, columns);
    return {phi, DensePair<double>(phi, phi + 0.1 * Random(1, "psi").matrix(rows, columns)).normalized().psi()};
  }

  DensePair<double> pair;
  Vector<double> b;
};

void eigen_loop(const DenseSystem& system, Index sweeps) {
  const Rows<double>&phi = system.pair.phi(), &psi = system.pair.directions();
  Vector<double> x = Vector<double>::Zero(phi.cols());
  for (Index sweep = 0; sweep < sweeps; ++sweep) {
    for (Index n = 0; n < phi.rows(); ++n) x += (system.b[n] - phi.row(n).dot(x)) * psi.row(n).transpose();
  }
  keep(x[0]);
}

auto add_one_signal(Index rows, Index columns, Index sweeps, int threads, const std::string& target) {
  const std::string name = fmt::format("dense/{}x{}", rows, columns);
  const auto system = once([=] { return DenseSystem(rows, columns); });
  add(name + "/kacz", [=] {
    return timed(
        [=, &s = system()] { keep(solve(s.pair, s.b, {.step = {.threads = threads}, .sweeps = sweeps}).x[0]); });
  });
  add(name + "/eigen", [=] { return timed([=, &s = system()] { eigen_loop(s, sweeps); }); });
  add(name + "/read", [=] {
    return timed([=, &pair = system().pair] {
      for (Index sweep = 0; sweep < sweeps; ++sweep) {
        read_all({bytes(pair.phi().data(), rows * columns), bytes(pair.directions().data(), rows * columns)}, threads);
      }
    });
  });
  add({fmt::format("dense pair {} x {}, {} sweeps, {}; Eigen loop", rows, columns, sweeps,
                   threads == 1 ? "one thread" : "two threads"),
       name + "/kacz", name + "/eigen", target, name + "/read", "reading the rows"});
  return system;
}

void add_many_signals(const std::function<const DenseSystem&()>& system) {
  constexpr Index signals = 256, sweeps = 20;
  const auto solver = [=](bool steps_only) {
    return [=]() -> Work {
      const DensePair<double>& pair = system().pair;
      return [&pair, steps_only,
              b = detail::product<double>(pair.phi(), Random(1, "x").matrix(pair.dimension(), signals))] {
        const Seconds seconds =
            solve_system<double>(pair.phi(), b,
                                 {.solver = {.step = {.threads = 2}, .sweeps = sweeps}, .synthesis = pair.directions()})
                .seconds;
        return steps_only ? seconds.solve : seconds.setup + seconds.solve + seconds.measure;
      };
    };
  };
  add("signals/kacz", solver(false));
  add("signals/steps", solver(true));
  add("signals/eigen", [=] { return sampled(1.0 / signals, [&s = system()] { eigen_loop(s, sweeps); }); });
  add("signals/product", [=] {
    const double share =
        2 * std::pow(2048, 3) / (2.0 * sweeps * signals * static_cast<double>(system().pair.phi().size()));
    return sampled(share, [a = Random(1, "a").matrix(2048, 2048)] {
      detail::parallel_for(2, 2, [&](Index) { keep(detail::product(a, a)(0, 0)); });
    });
  });
  add({"the same with 256 signals, set-up and residuals included; that loop for each", "signals/kacz", "signals/eigen",
       "6x", "signals/product", "the BLAS product rate"});
  add({"its steps alone", "signals/steps", "signals/eigen", "70% of the rate", "signals/product",
       "the BLAS product rate"});
}

// From the vectors φ = I + εP, P symmetric, in dimension 500 to a relative residual of 1e-10, set-up included.
void add_time_to_accuracy() {
  constexpr Index d = 500;
  const auto basis = once([] {
    const Matrix<double> g = Random(1, "p").matrix(d, d), p = g + g.transpose();
    return Rows<double>(Matrix<double>::Identity(d, d) + 0.99 / dense_operator(p).norm().lower * p);
  });
  const auto method = [=](const std::string& name,
                          const std::function<std::unique_ptr<Pair<double>>(const Rows<double>&)>& make, Index sweeps) {
    add("accuracy/" + name, [=] {
      return timed([=, &phi = basis(), b = Vector<double>(basis() * Random(1, "x").matrix(d, 1))] {
        keep(solve(*make(phi), b, {.sweeps = sweeps, .tolerance = sweeps > 1 ? 1e-10 : 0}).x[0]);
      });
    });
    add({fmt::format("to 1e-10 on a perturbed basis of R^500 (epsilon 0.99), with set-up: {}{}", name,
                     name == "classical" ? "" : "; classical"),
         "accuracy/" + name, name == "classical" ? "" : "accuracy/classical"});
  };
  method("classical", [](const Rows<double>& phi) { return std::make_unique<DensePair<double>>(phi); }, 100'000);
  method(
      "dual", [](const Rows<double>& phi) { return std::make_unique<DensePair<double>>(phi, canonical_dual(phi)); }, 1);
  method("augmented", [](const Rows<double>& phi) { return std::make_unique<AugmentedPair<double>>(phi); }, 1);

  add("szwarc", [] {
    return timed([e = unit_vectors<double>(Random(1, "e").matrix(4000, d))] {
      keep(pair_from_almost_effective(e).phi()(0, 0));
    });
  });
  add({"Szwarc's construction, 4000 vectors in dimension 500", "szwarc"});
}

}  // namespace

void add_dense() {
  add_one_signal(256, 128, 200, 1, "1.1x");
  add_many_signals(add_one_signal(8192, 2048, 20, 2, "1.3x"));
  add_time_to_accuracy();
}

}  // namespace kacz::bench
