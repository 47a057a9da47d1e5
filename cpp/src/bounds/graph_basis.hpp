// The selected subspace as the span of N = [I; X], and bounds on how X changes.
//
// The identity stands in the rows `states`. With V1 the first p columns of V and V11 their rows
// `states`, N = V1 V11^-1 exactly, and X is its computed lower part. N is the exact subspace of a
// pencil near the stored one:
//
//     (A - shift) V1 = B V1 Lambda,        Lambda = R11^-1 T11 as computed.
//
// If infinity is selected, A and B change places there.
#pragma once

#include "bounds/separation.hpp"

namespace gsdpert::core {

struct GraphBasis {
  std::vector<Index> states, others;
  PairIndex numerator = kF, denominator = kG;
  bool real = false;
  CMatrix X, V11_inverse, Lambda, R11_inverse;
  RMatrix X_error, V11_inverse_error;
  RMatrix shift;  // n x n, a bound on its moduli

  [[nodiscard]] CMatrix columns() const;                            // N
  [[nodiscard]] CMatrix annihilator() const;                        // [-X, I]
  [[nodiscard]] RMatrix as_columns(const RMatrix& lower) const;     // [0; lower]
  [[nodiscard]] RMatrix as_annihilator(const RMatrix& left) const;  // [left, 0]
};

// p well-conditioned rows of V1, in ascending order.
std::vector<Index> pivot_states(const Schur& schur, Index p);

// Nothing if V11 cannot be shown to be invertible.
std::optional<GraphBasis> graph_basis(Cache& cache, std::vector<Index> states, bool with_infinity);

// Bounds on the parts of dX, without their cancellation. With S the sum of the first three,
// dX = S - dX right_turn, and also dX = S + left_turn dX.
struct GraphIntegrals {
  RMatrix first_order;  // of the data
  RMatrix rounding;     // the first order of the shift
  RMatrix remainder;
  RMatrix right_turn, left_turn;
  RMatrix resolvent;  // p x n: the rows `states` of the integral of |R'| / 2 pi

  // At least |dX|, for this bound on the first order. Nothing unless V11 stays invertible.
  [[nodiscard]] std::optional<RMatrix> change(const RMatrix& first) const;
};

// Nothing unless the contour is shown to separate every perturbed pencil within `budget`.
std::optional<GraphIntegrals> graph_integrals(Cache& cache, Separation& separation,
                                              const GraphBasis& basis, const Tolerance& tolerance,
                                              double budget);

// The largest first-order change of each entry of X, or of V2^H dV1, with its cancellation.
enum class Coordinates : std::uint8_t { graph, schur };
struct FirstOrder {
  RMatrix computed;  // an estimate, as it rests on the Schur form
  RMatrix bound;     // with the error of that allowed for; infinite without `integrals`
};
double first_order_cost(Index n, Index p, const Tolerance& tolerance);
FirstOrder graph_first_order(Cache& cache, const GraphBasis& basis, const Tolerance& tolerance,
                             Coordinates coordinates, const GraphIntegrals* integrals);

// 0 where X is proved to stay zero, and else 1. `bound` is on the distance from the computed X.
RMatrix graph_pattern(Cache& cache, const GraphBasis& basis, const Tolerance& tolerance,
                      const GraphIntegrals& integrals, const RMatrix& bound);

template <class Matrix>
Matrix rows_of(const Matrix& matrix, const std::vector<Index>& rows) {
  return Matrix::NullaryExpr(static_cast<Index>(rows.size()), matrix.cols(), [&](Index i, Index j) {
    return matrix(rows[static_cast<std::size_t>(i)], j);
  });
}

}  // namespace gsdpert::core
