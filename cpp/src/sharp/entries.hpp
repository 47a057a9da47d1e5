// Sharp first-order norms from the gradients alpha and beta of every entry: O(n^5).
//
// The paper bounds dU = U dW by |U| |dW|, as if all entries of dW could be at their worst together.
// Here each entry of a factor has its own two transposed solves, which keep the cancellation.
#pragma once

#include "operator/gradients.hpp"
#include "sharp/moments.hpp"

namespace gsdpert::core {

// Complex multiply-adds for U, V, T and R together.
inline double sharp_cost(Index n) { return 4 * power(n, 5) / 3; }
inline double structured_cost(Index n) { return 16 * power(n, 5); }

NormTable exact_sharp_norms(const Schur& schur, const OperatorL& L, Field field);

// Bounds on x, y, U, V, T or R, as an n x n matrix, for |dA| <= tolerances[0] and
// |dB| <= tolerances[1] entry by entry: the sum of (|alpha| + |beta|) times the tolerance.
RMatrix structured_bounds(const Schur& schur, const OperatorL& L, Field field,
                          const Pair<RMatrix>& tolerances);

}  // namespace gsdpert::core
