#include "schur/singularity.hpp"

#include <array>

#include "schur/balance.hpp"
#include "schur/shifted.hpp"
#include "support/dense.hpp"

namespace gsdpert::core {
namespace {

// Arbitrary points that nobody's eigenvalues favour.
std::array<Point, 3> probe_points() {
  return {on_sphere({0.5403, 0.8415}, 1), on_sphere({-0.0571, 0.0329}, 1),
          on_sphere({-9.114, -14.37}, 1)};
}

// The spectral radius of |M^-1| |M| is the condition number of M under its best diagonal scaling
// (Bauer). The sizes of A and B stand in for |M|, as each is rounded by itself.
double best_scaled_condition(const Pencil& pencil, Point point) {
  const RMatrix inverse_sizes = moduli(inverse(point.beta * pencil.A - point.alpha * pencil.B));
  const RMatrix sizes =
      modulus(point.beta) * moduli(pencil.A) + modulus(point.alpha) * moduli(pencil.B);
  RVector vector = RVector::Ones(sizes.rows());
  double radius = kInfinity;
  for (int step = 0; step < 30; ++step) {
    const RVector weighted = sizes * vector;
    const RVector image = inverse_sizes * weighted;
    if (!image.allFinite() || image.minCoeff() <= 0) break;
    radius = std::min(radius, image.cwiseQuotient(vector).maxCoeff());  // Collatz-Wielandt
    vector = image / image.maxCoeff();
  }
  return radius;
}

}  // namespace

void require_regular(const Schur& schur, const std::optional<Pencil>& pencil,
                     const BackwardError& error) {
  if (schur.n() == 0) return;
  const PerturbationSize rounding = error.size(schur.scales);
  for (const Point point : probe_points()) {
    const double level = rounding.largest_change(modulus(point.beta), modulus(point.alpha));
    if (!ShiftedPencil(schur, point).is_singular_within(level)) return;
  }
  Pencil balanced = pencil ? *pencil : multiply_out(schur);
  balance(balanced);
  normalize(balanced.A, balanced.B);
  for (const Point point : probe_points()) {
    if (best_scaled_condition(balanced, point) * std::max(error.a, error.b) < 1) return;
  }
  throw SingularPencilError(
      "the pencil is singular: det(A - zB) is zero for every z to within rounding, even after "
      "balancing, so the eigenvalues that QZ returns can be anything. Look for a redundant or "
      "missing equation, or a variable that appears in neither A nor B, and remove it; or extract "
      "the regular part with a staircase (GUPTRI) reduction");
}

}  // namespace gsdpert::core
