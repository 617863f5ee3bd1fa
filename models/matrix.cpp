#include <kacz/frames/frames.hpp>
#include <kacz/models/matrix.hpp>
#include <kacz/models/vectors.hpp>

namespace kacz {
namespace {

VectorSystem build_matrix(Request& request) {
  const Settings& settings = request.settings();
  if (!settings.has("phi")) {
    return {DensePair<double>(unit_vectors<double>(Random(request.seed(), "phi").matrix(200, 10)))};
  }
  const MatrixFile phi = request.file("phi");
  const std::optional<MatrixFile> psi = settings.has("psi") ? std::optional(request.file("psi")) : std::nullopt;
  return VectorSystem::from_files(phi, psi, settings.flag("normalize"));
}

}  // namespace

Model matrix_model() {
  using enum Option::Type;
  const Condition has_phi{"with --phi", [](const Settings& settings) { return settings.has("phi"); }};
  return vector_model("matrix", "Your own vectors in R^d or C^d, repeated periodically",
                      {{.name = "phi",
                        .type = file,
                        .help = "The analysis vectors, one a row (default: 200 random unit vectors in R^10)"},
                       {.name = "psi",
                        .type = file,
                        .help = "The synthesis vectors, one a row (default: phi / |phi|^2)",
                        .applies = has_phi},
                       {.name = "normalize", .type = flag, .help = "Rescale psi so that <psi_n, phi_n> = 1"}},
                      build_matrix);
}

}  // namespace kacz
