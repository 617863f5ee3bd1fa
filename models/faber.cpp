#include <bit>
#include <map>

#include <fmt/format.h>

#include <kacz/core/limits.hpp>
#include <kacz/models/faber.hpp>
#include <kacz/models/system_model.hpp>

namespace kacz {
namespace {

using Function = PeriodicFunction<double>;

// Pair 0 is the constant, at the node 0. Pairs 2^j, …, 2^(j+1) − 1 are the hats over the 2^j cells of [0, 1), from
// left to right, so the children of hat n are 2n and 2n + 1. An iterate holds the coefficients.
class Hats final : public Pair<double> {
 public:
  explicit Hats(Index size) : size_(size) {}

  static double node(Index n) {
    const auto cells = static_cast<double>(std::bit_floor(static_cast<std::size_t>(n)));
    return n == 0 ? 0 : (static_cast<double>(n) + 0.5) / cells - 1;
  }

  Index size() const override { return size_; }
  Index dimension() const override { return size_; }
  void add(Index n, double c, Vector<double>& x) const override { x[n] += c; }

  // Only a node's own hat and that hat's ancestors reach it.
  double measure(Index n, const Vector<double>& x) const override {
    double value = x[0], place = 0.5;  // within the hat's cell
    for (Index hat = n; hat > 0; hat /= 2) {
      value += x[hat] * (1 - std::abs(2 * place - 1));
      place = (place + static_cast<double>(hat % 2)) / 2;
    }
    return value;
  }

 private:
  Index size_;
};

// The polygon of the first `count` hats, by walking their tree from left to right.
Function polygon(const Vector<double>& x, Index count) {
  std::vector<double> t, values;
  const std::function<void(Index, double, double)> walk = [&](Index n, double left, double right) {
    if (n >= count) return;
    const double middle = (left + right) / 2 + x[n];
    walk(2 * n, left, middle);
    t.push_back(fold(Hats::node(n)));
    values.push_back(middle);
    walk(2 * n + 1, middle, right);
  };
  t.reserve(count + 1);
  values.reserve(count + 1);
  t.push_back(0);
  values.push_back(x[0]);
  walk(1, x[0], x[0]);
  const auto negative = std::ranges::find_if(t, [](double point) { return point < 0; }) - t.begin();
  std::ranges::rotate(t, t.begin() + negative);
  std::ranges::rotate(values, values.begin() + negative);
  return Function::from_polygon(t, Eigen::Map<Vector<double>>(values.data(), std::ssize(values)));
}

Function hat(Index n) {
  if (n == 0) return Function::constant(1);
  const double half = 0.5 / static_cast<double>(std::bit_floor(static_cast<std::size_t>(n)));
  const std::map<double, double> corners{
      {fold(Hats::node(n) - half), 0}, {fold(Hats::node(n)), 1}, {fold(Hats::node(n) + half), 0}};
  std::vector<double> t;
  Vector<double> values(std::ssize(corners));
  for (const auto& [point, value] : corners) {
    values[std::ssize(t)] = value;
    t.push_back(point);
  }
  return Function::from_polygon(t, values);
}

ModelSystem build_faber(Request& request) {
  const PeriodicC<double> space;
  const auto tree = [](Index count) {
    require_memory(100.0 * static_cast<double>(count), fmt::format("a run of {} steps", count));
    return StructuredPair<double>{std::make_shared<Hats>(count), polygon};
  };
  const auto prediction = [&request](const PeriodicFunction<Complex>& x) {
    const Rate rate{Rate::Kind::algebraic, 2};
    // A signal of high degree is rough to a run that has not passed it.
    const Index degree = x.degree().value_or(0);
    return request.is_plain() && degree > 0 && degree <= std::max<Index>(64, request.steps() / 16)
               ? Prediction{rate, rate}
               : Prediction{};
  };
  return {.system = System<PeriodicC<double>>(evaluations(space, Hats::node), {space, hat}).with_pair(tree),
          .theorems = {"The hats are a Schauder basis of C (Faber, Schauder), so the pair is effective.",
                       "x_n interpolates x linearly, so the map from x to x_n has norm 1.",
                       "After n = 2^j steps the error is at most sup |x''| / (8 n^2), for period 1."},
          .prediction = prediction,
          .partial_sum_norm = [](Index) { return 1.0; }};
}

}  // namespace

Model faber_model() {
  Model model =
      system_model("faber", "The Faber-Schauder hats in C, with point evaluations", Model::Space::c, {}, build_faber);
  model.methods = {Method::dual};
  model.swappable = false;
  model.finite = infinite_sequence();
  model.default_steps = 4096;
  return model;
}

}  // namespace kacz
