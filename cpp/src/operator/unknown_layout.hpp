// Which entries of X and Y are unknowns of L, and which of those L determines.
//
// With a cluster at positions 0 and 1, and equal eigenvalues at 3 and 5 that are not grouped:
//
//     c c
//     c c                  c  inside a diagonal block: no unknown
//     s s c                s  solvable
//     s s s c              ?  an unknown whose corner holds d_53 = 0
//     s s s ? c
//     s s s ? ? c
#pragma once

#include "schur/partition.hpp"
#include "schur/schur.hpp"

namespace gsdpert::core {

// Entry (i, j) is an unknown if it lies below the diagonal blocks. It depends on the corner of rows
// i.. and columns ..j, and is solvable unless a repeated eigenvalue spans that corner. The solvable
// entries form a staircase.
class UnknownLayout {
 public:
  UnknownLayout(const Schur& schur, Partition clusters);

  [[nodiscard]] Index n() const { return first_row_.size(); }
  [[nodiscard]] const Partition& clusters() const { return clusters_; }

  [[nodiscard]] bool solvable(Index i, Index j) const { return i >= first_row_[j]; }
  [[nodiscard]] Index first_row(Index j) const { return first_row_[j]; }
  // The numbers of solvable entries in a column and in a row.
  [[nodiscard]] Index height(Index j) const { return n() - first_row_[j]; }
  [[nodiscard]] Index width(Index i) const { return width_[i]; }

  // Whether the first p eigenvalues have a deflating subspace of their own.
  [[nodiscard]] bool separates(Index p) const { return solvable(p, p - 1); }
  // Whether row or column k has an unknown that is not solvable, so that the k-th Schur vectors
  // can turn by any amount.
  [[nodiscard]] bool loose(Index k) const {
    return first_row_[k] > clusters_.end(k) || width_[k] < clusters_.begin(k);
  }

 private:
  Partition clusters_;
  Indices first_row_, width_;
};

}  // namespace gsdpert::core
