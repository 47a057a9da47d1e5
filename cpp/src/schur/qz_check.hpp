// Tests in O(n^2) that choose between QZ routines: of the pencil, and of what a routine returned.
//
// For a vector x with unstructured entries of mean square s, |M x|^2 is about s |M|_F^2. So a few
// such vectors estimate the norms of A V - U T, B V - U R, U^H U - I and V^H V - I. No bound rests
// on this: the backward error of the factors that are kept is proved afterwards.
#pragma once

#include <array>

#include "gsdpert/types.hpp"

namespace gsdpert::core {

// Whether the norms of the rows, or of the columns, differ so much that a normwise stable QZ may
// lose digits. Those that are zero do not count.
bool is_graded(Index n, const Complex* matrix);

// Whether an entry is so small beside a norm of 1 that only LAPACK's scaling can keep its digits.
bool has_tiny_entry(Index n, const Complex* matrix);

// |M V - U S|_F, for the `factors` S, U and V.
double estimate_residual(Index n, const Complex* M, const std::array<const Complex*, 3>& factors);

// Whether T, R, U and V, stored by columns, are shaped like a Schur form, with 2 x 2 blocks allowed
// in T, and have residuals near those of a stable QZ. A and B have norms near 1, or are zero.
bool looks_decomposed(Index n, const Complex* A, const Complex* B,
                      const std::array<const Complex*, 4>& factors);

// Sets to zero the diagonal entries of R up to 2 u |R|_F. xHGEQZ does so throughout, but the early
// deflation of xGGES3 lets them pass, and infinite eigenvalues would then be merely large.
void clear_negligible_diagonal(Index n, Complex* R);

}  // namespace gsdpert::core
