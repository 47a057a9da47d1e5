// The QZ of a large pencil by the core's own rotations: large_hessenberg, then qz_iteration.
//
// Rows and columns are first permuted so that eigenvalues which the zeros reveal come out exact,
// as in LAPACK's xGGES (Ward, Balancing the generalized eigenvalue problem, 1981).
#pragma once

#include <array>
#include <optional>

#include "schur/qz_deflation.hpp"

namespace gsdpert::core {

// Outside the positions `first` to `last`, the permuted pencil was triangular from the start.
struct UnreducedRange {
  Index first, last;
};

// The matrices are A, B, U and V, stored by columns. Replaces A and B by U^H A V and U^H B V, which
// are in Hessenberg-triangular form at least. Their norms are near 1, or zero. If Scalar is double,
// imaginary parts are taken to be zero, and the Schur form has 2 x 2 blocks. Nothing is returned or
// changed if the iteration does not converge.
template <class Scalar>
std::optional<UnreducedRange> large_qz(QzGoal goal, Index n,
                                       const std::array<Complex*, 4>& matrices);

}  // namespace gsdpert::core
