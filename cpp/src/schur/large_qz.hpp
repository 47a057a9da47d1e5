// The QZ of a large pencil by the core's own rotations: large_hessenberg.hpp, then qz_iteration.hpp.
//
// Rows and columns are first permuted so that eigenvalues which the zeros reveal come out exact,
// as in LAPACK's xGGES (Ward, Balancing the generalized eigenvalue problem, 1981).
#pragma once

#include <array>

#include "gsdpert/types.hpp"

namespace gsdpert::core {

// Outside the positions `first` to `last`, a reduced pencil is triangular.
struct UnreducedRange {
  Index first, last;
};

// Both replace A and B by U^H A V and U^H B V, all stored by columns. A and B have norms near 1, or
// are zero. With Scalar = double, imaginary parts are taken to be zero.

// To Hessenberg-triangular form.
template <class Scalar>
UnreducedRange reduce_large_pencil(Index n, const std::array<Complex*, 4>& matrices);
// To Schur form, with 2 x 2 blocks if it is real. False if the iteration does not converge.
template <class Scalar>
bool large_qz(Index n, const std::array<Complex*, 4>& matrices);

}  // namespace gsdpert::core
