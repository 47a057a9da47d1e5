// The first-order response to one given perturbation.
#pragma once

#include "bounds/cache.hpp"

namespace gsdpert::core {

// (E_A, E_B) = U^H (dA, dB) V
Pair<CMatrix> rotated(const Schur& schur, const Pencil& change);

// X and Y with low(T Y - X T) = -E_A and low(R Y - X R) = -E_B.
Pair<CMatrix> first_order_unknowns(Cache& cache, const Pair<CMatrix>& E);

// The first lane of a corner, as two n x n matrices.
Pair<CMatrix> first_lane(const Corner& corner);

}  // namespace gsdpert::core
