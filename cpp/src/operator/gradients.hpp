// The first-order change of one entry of a factor, as a function of E = U^H (dA, dB) V.
//
// With dW = X - X^H and dK = Y - Y^H:  dU = U dW,  dV = V dK,  dT = E + T dK - dW T.
// So an entry changes by  sum(alpha E) + conj(sum(beta E)),  plus E_ij itself for T and R.
#pragma once

#include "operator/operator_l.hpp"

namespace gsdpert::core {

// An entry (i, j) of x, y, U, V, T or R; those of x and y are entries of X and Y.
struct Entry {
  Field field;
  Index i, j;

  // The part, f or g, whose E_ij enters directly.
  [[nodiscard]] std::optional<PairIndex> direct() const {
    if (field == Field::T) return kF;
    if (field == Field::R) return kG;
    return std::nullopt;
  }
};

enum class Gradient : std::uint8_t { alpha, beta };

// Puts that gradient of entries[lane] in each of the first `count` lanes of `result`.
void solve_gradients(const Schur& schur, const OperatorL& L, const Entry* entries, Index count,
                     Gradient gradient, Corner& result, OperatorL::Workspace& workspace);

// The squared norms of one matrix of a corner, lane by lane.
RealLanes squared_norms(const Corner& corner, PairIndex which);

}  // namespace gsdpert::core
