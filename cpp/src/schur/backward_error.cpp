#include "schur/backward_error.hpp"

#include "support/dense.hpp"

namespace gsdpert::core {
namespace {

// Empirical, in units of sqrt(n) u |A|: the rounding in measuring the residual and the unitarity,
// and the residual of a stable QZ beyond what its loss of unitarity shows.
constexpr double kMeasurementAllowance = 4;
constexpr double kUnmeasuredResidual = 8;

// One Newton step, Q - Q (Q^H Q - I) / 2, is within |Q^H Q - I|^2 of the nearest unitary matrix.
struct NearestUnitary {
  explicit NearestUnitary(const CMatrix& Q) {
    const CMatrix excess = departure_from_unitary(Q);
    loss = excess.norm();
    matrix = Q - 0.5 * product(Q, excess);
  }

  CMatrix matrix;
  double loss;
};

}  // namespace

BackwardError measure_backward_error(const Schur& schur, const std::optional<Pencil>& pencil) {
  if (schur.n() == 0) return {};
  const double root_n = std::sqrt(static_cast<double>(schur.n()));
  const double unit = root_n * kRoundoff;
  const auto distance = [&](double loss) { return loss * (1 + loss) / 2 + unit; };
  if (!pencil) {
    const double u = distance(departure_from_unitary(schur.U).norm());
    const double v = distance(departure_from_unitary(schur.V).norm());
    const double relative = u + v + (kMeasurementAllowance + kUnmeasuredResidual) * unit;
    return {relative * schur.T.norm(), relative * schur.R.norm(), u, v};
  }
  const NearestUnitary U(schur.U);
  const NearestUnitary V(schur.V);
  const double allowance = kMeasurementAllowance * unit + square(U.loss) + square(V.loss);
  const auto error = [&](const CMatrix& original, const CMatrix& triangle) {
    return (product(original, V.matrix) - product(U.matrix, triangle)).norm() +
           allowance * triangle.norm();
  };
  return {error(pencil->A, schur.T), error(pencil->B, schur.R), distance(U.loss), distance(V.loss)};
}

}  // namespace gsdpert::core
