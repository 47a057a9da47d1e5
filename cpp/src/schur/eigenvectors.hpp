// Bases that make the triangular pencil block diagonal: its eigenvectors xi and eta, by back
// substitution as in LAPACK's xTGEVC, four at a time. O(n^3) for all.
#pragma once

#include "schur/partition.hpp"
#include "schur/schur.hpp"

namespace gsdpert::core {

// T Q = P diag(T_kk) and R Q = P diag(R_kk), over the diagonal blocks of a partition. P and Q are
// upper triangular with identity blocks. A defective eigenvalue split over blocks makes them huge
// or not finite.
struct RightBases {
  CMatrix Q, P;
};
RightBases right_bases(const CMatrix& T, const CMatrix& R, const Partition& blocks);

// The columns of `right` are those of Q. The columns of `left` are the rows of P^-1, unconjugated;
// each is solved for by itself, so that an ill-conditioned block does not spoil the others.
struct Eigenvectors {
  Eigenvectors(const Schur& schur, const Partition& blocks);

  CMatrix right, left;
  RVector norm_products;  // of each right column and its left column
};

}  // namespace gsdpert::core
