// The block diagonal forms on which the pattern-aware bounds of one analysis rest.
#pragma once

#include "bounds/cache.hpp"
#include "resolvent/group_circles.hpp"

namespace gsdpert::core {

inline MeasuredPencil measured_pencil(Cache& cache) { return {cache.problem(), cache.pencil()}; }

// The right eigenvectors, and the transposed rows y^H of the left ones, for the pencil's own
// coordinates. Those of a repeated eigenvalue may be huge or not finite.
struct PencilVectors {
  CMatrix right, left;
};
const PencilVectors& pencil_vectors(Cache& cache);

// The chordal distance from each eigenvalue of the normalized pencil to the nearest other one.
const RVector& chordal_gaps(Cache& cache);

// Its groups are the eigenvalues that rounding cannot tell apart, less those that the residual of
// their own eigenvectors shows to be resolved, as on a badly scaled pencil.
const BlockDiagonalForm& finest_form(Cache& cache);

// E and F of group_circles.hpp.
Pair<RMatrix> form_errors(const BlockDiagonalForm& form, const Uncertainty& uncertainty);

// Calls `visit` with the finest form and its circles, and then with coarser ones, in which each
// group without a circle has joined the neighbour that it most likely meets. `visit` says which
// positions need nothing more.
using FormVisitor = std::function<Flags(const BlockDiagonalForm&, const std::vector<GroupCircle>&)>;
void coarsen_forms(Cache& cache, const Uncertainty& uncertainty, const FormVisitor& visit);

}  // namespace gsdpert::core
