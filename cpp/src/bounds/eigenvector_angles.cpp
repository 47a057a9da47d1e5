#include "bounds/eigenvector_angles.hpp"

#include "bounds/measured_form.hpp"
#include "support/dense.hpp"

namespace gsdpert::core {
namespace {

// Undoes balancing, up to a common factor that keeps the entries in range.
CMatrix in_caller_coordinates(const Scaling& scaling, PairIndex side, CMatrix vectors) {
  const RVector& factors = side == kX ? scaling.rows : scaling.columns;
  if (factors.size() > 0) vectors = (factors / factors.maxCoeff()).asDiagonal() * vectors;
  return vectors;
}

// With its largest entry real and positive, so that a real pencil's real vectors come out real.
CVector unit_vector(const CVector& vector) {
  Index largest = 0;
  const double size = moduli(vector).col(0).maxCoeff(&largest);
  const CVector scaled = vector / size * std::conj(phase(vector[largest]));
  return scaled / scaled.norm();
}

// Narrows the angles of one side by the circles of one form.
void narrow_angles(Cache& cache, const BlockDiagonalForm& form,
                   const std::vector<GroupCircle>& circles, PairIndex side,
                   EigenvectorAngles& result) {
  const Problem& problem = cache.problem();
  const CMatrix basis = in_caller_coordinates(
      problem.scaling, side, side == kY ? form.X : CMatrix(form.Y_adjoint.adjoint()));
  RMatrix mixing = RMatrix::Zero(form.n(), form.n());
  for (std::size_t g = 0; g < circles.size(); ++g) {
    if (circles[g].mixing.size() > 0) mixing.col(form.groups[g].members[0]) = circles[g].mixing;
  }
  const RMatrix moves = product(moduli(basis), mixing);
  for (std::size_t g = 0; g < circles.size(); ++g) {
    const Index k = form.groups[g].members[0];
    if (circles[g].mixing.size() == 0 || !problem.simple[k] || problem.clusters.size(k) > 1)
      continue;
    // If the QZ's error is as large as the gap, the vector may be that of a neighbour.
    const Point measured = on_sphere(form.groups[g].alpha(), form.groups[g].beta());
    const double error = chordal_distance(measured, eigenvalue_point(problem.schur, k));
    if (!(4 * error < chordal_gaps(cache)[k])) continue;
    const double length = frobenius_norm(CMatrix(basis.col(k)));
    const double sine = (frobenius_norm(RMatrix(moves.col(k))) + kUnderflowAllowance) / length;
    const double angle = std::asin(sine * (1 + triple_rounding(form.n()))) + 16 * kRoundoff;
    if (!(angle < result.angles[side][k])) continue;
    result.angles[side][k] = angle;
    result.vectors[side].col(k) = unit_vector(basis.col(k));
  }
}

}  // namespace

EigenvectorAngles eigenvector_angles(Cache& cache, const Uncertainty& uncertainty) {
  const Index n = cache.n();
  const Problem& problem = cache.problem();
  EigenvectorAngles result;
  result.angles.fill(RVector::Constant(n, kPi / 2));
  if (n == 0) return result;
  const PencilVectors& computed = pencil_vectors(cache);
  for (const PairIndex side : kPairIndices) {
    CMatrix& vectors = result.vectors[side] = in_caller_coordinates(
        problem.scaling, side, side == kY ? computed.right : CMatrix(computed.left.conjugate()));
    // Substitution overflows along a long Jordan chain, whose only eigenvector is at its end.
    const CMatrix bases = in_caller_coordinates(problem.scaling, side,
                                                side == kY ? problem.schur.V : problem.schur.U);
    for (Index step = 0; step < n; ++step) {
      const Index k = side == kY ? step : n - 1 - step;
      const Index before = side == kY ? k - 1 : k + 1;
      vectors.col(k) = unit_vector(vectors.col(k));
      if (vectors.col(k).allFinite()) continue;
      vectors.col(k) =
          step > 0 && !problem.simple[k] ? CVector(vectors.col(before)) : unit_vector(bases.col(k));
    }
  }
  coarsen_forms(cache, uncertainty, [&](const auto& form, const auto& circles) {
    narrow_angles(cache, form, circles, kY, result);
    narrow_angles(cache, form,
                  group_circles(form, form_errors(form, uncertainty), Eigenvector::left), kX,
                  result);
    return Flags(result.angles[kY].array() < kPi / 2 && result.angles[kX].array() < kPi / 2);
  });
  return result;
}

}  // namespace gsdpert::core
