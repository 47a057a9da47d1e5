// Solves with L for four Gaussian matrices Z, as (F, G) = (Z, 0) and as (F, G) = (0, Z) at once.
//
// T and R are upper triangular, so low(T low(M)) = low(T M), and likewise from the right. Hence if
//
//     low(T H R - R H T) = Z,
//
// then both solutions follow from the one unknown H:
//
//     over f:   X = low(R H),    Y = low(H R);        over g:   X = -low(T H),   Y = -low(H T).
//
// The equation is low(T Y_f + R Y_g) = Z, and substitution solves it with the pivots d_ij of L.
// That takes six triangular products, where two solves with L take eight. The columns are found a
// panel of six at a time, from the left, and within a panel by tiles from the bottom.
//
// H can be far larger than a solution that is formed from it, which may then cancel to exactly 0.
// So each entry of Z is raised by the rounding of its own equation, and each stored entry is moved
// at random by a few roundings. Where a sum cancels, that noise stands in for what it has lost.
#pragma once

#include "operator/operator_l.hpp"
#include "sampling/packed_pencil.hpp"
#include "support/random.hpp"

namespace gsdpert::core {

// X or Y, over f or over g.
constexpr Index kSolutions = 4;
constexpr Index solution_index(PairIndex side, PairIndex part) { return Index{2} * part + side; }

class SampleSolver {
 public:
  // Holds the columns in hand while a panel is solved. The solvers of a thread may share one.
  using Workspace = Buffer<EntryPair>;

  // Only if it `keeps_columns` can column() be called. A panel can then be read while the next
  // one is solved.
  SampleSolver(const Schur& schur, const OperatorL& L, const PackedPencil& packed,
               bool keeps_columns);

  static double bytes(Index n) { return 24 * power(n, 2) + 3500 * power(n, 1); }
  static Index panels(const UnknownLayout& layout) {
    return (layout.width(layout.n() - 1) + kTileSide - 1) / kTileSide;
  }

  // Begins anew, with other samples. The panels must then be solved in order.
  void start(const RandomStream& stream);
  void solve_panel(Index panel, Workspace& workspace);
  void solve_panel(Index panel) { solve_panel(panel, own_workspace_); }

  // The solvable entries of a column j of the last panel, from the bottom up, and their squares
  // summed over the lanes.
  [[nodiscard]] const ComplexLanes* column(Index solution, Index j) const {
    return columns_.data() + position(solution, j);
  }
  [[nodiscard]] const double* squares(Index solution, Index j) const {
    return squares_.data() + position(solution, j);
  }
  // After the last panel, entry i of the diagonal of T Y - X T or of R Y - X R.
  [[nodiscard]] const ComplexLanes& diagonal(PairIndex which, PairIndex part, Index i) const {
    return diagonals_[4 * i + Index{2} * part + which];
  }

 private:
  struct TileSums;

  [[nodiscard]] Index position(Index solution, Index j) const {
    return (solution * kept_ + j % kept_) * height_;
  }
  // Rows 2 pair and 2 pair + 1 of a band of H.
  EntryPair* row_pair(Index band, Index pair) {
    return rows_.data() + row_starts_[3 * band + pair];
  }
  // Columns 2 pair and 2 pair + 1 of the panel of H, Y_f or Y_g, for `matrix` 0, 1 or 2.
  EntryPair* column_pair(Index matrix, Index pair) {
    return panel_ + (3 * matrix + pair) * height_;
  }

  void place_rows();
  inline void prefetch_scalars(Index panel, Index band) const;
  void sum_finished_tiles(Index panel, Index band, TileSums& sums);
  void solve_tile(Index panel, Index band, const TileSums& sums);
  // Entry (i, j) of the first solution has this `place` among the columns.
  inline void record(Index i, Index j, Index place,
                     const std::array<ComplexLanes, kSolutions>& entries);

  const Schur& schur_;
  const OperatorL& L_;
  const PackedPencil& packed_;
  Index height_;  // n, rounded up to whole bands
  Index kept_;    // the columns that can be read
  GaussianSource source_{RandomStream{}};
  Indices row_starts_;
  Buffer<EntryPair> rows_;
  Workspace own_workspace_;
  EntryPair* panel_ = nullptr;  // the workspace of the current call
  Buffer<ComplexLanes> columns_, diagonals_;
  Buffer<double> squares_;
};

}  // namespace gsdpert::core
