// Functions and operators: an orthonormal basis of L², carried by an invertible T to an effective pair.
#include <iostream>

#include <kacz/kacz.hpp>

using Space = kacz::PeriodicL2<double>;
using Function = Space::Element;

int main() {
  const Space space;
  std::vector<Function> basis{Function::constant(1)};
  for (int k = 1; k <= 24; ++k) {
    for (const std::string wave : {"cos", "sin"}) {
      basis.push_back(Function::from_expression("sqrt(2)*" + wave + "(2*pi*t*" + std::to_string(k) + ")"));
    }
  }

  const auto t = kacz::Operator<Space>::identity(space) +
                 0.3 * multiplication(space, Function::from_expression("cos(2*pi*t)")) * shift(space, 0.1);
  const auto sequences = kacz::Sequences<Space>{space, basis, basis}.transformed(t);  // (Tφ, T⁻*ψ)

  const Function x = Function::from_expression("exp(sin(2*pi*t))");
  const auto solution = kacz::solve(sequences.pair(), sequences.analyze(x));
  const double error = space.norm(x - sequences.synthesize(solution.x));
  std::cout << "norm of T between " << t.norm().lower << " and " << t.norm().upper << ", error " << error << '\n';
  return error < 1e-10 ? 0 : 1;
}
