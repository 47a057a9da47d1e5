// Rank decisions without an SVD, by Stewart's QLP decomposition (1999).
//
// Two pivoted QR factorizations give  M = W | K  C | Z^H,  with K triangular and W, Z unitary.
//                                           | 0  D |
// For K of size r, sigma_r(M) >= 1 / |K^-1| and sigma_(r + 1)(M) <= |D|, and in practice both are
// close. Real matrices stay real throughout, though they are held as complex ones.
#pragma once

#include <optional>

#include "support/matrix.hpp"

namespace gsdpert::core {

// matrix (permuted) = Q R, by Householder's reflections with the longest column first.
class PivotedQr {
 public:
  explicit PivotedQr(CMatrix matrix);

  [[nodiscard]] CMatrix R() const;
  // The column of the matrix that went to each position.
  [[nodiscard]] const Indices& pivots() const { return pivots_; }
  // Columns of the square Q.
  [[nodiscard]] CMatrix columns(Index first, Index count) const;

  void turn_rows(Eigen::Ref<CMatrix> block) const;     // to Q^H block
  void turn_columns(Eigen::Ref<CMatrix> block) const;  // to block Q

 private:
  void reflect(Index k, Eigen::Ref<CMatrix>& block) const;

  CMatrix factors_;  // R above the diagonal; from it down, the normals, of length sqrt(2) or 0
  CVector diagonal_;
  Indices pivots_;
};

class RankDecision {
 public:
  // The least rank from `least` to `most` that leaves |D| within the tolerance, or else `most`.
  RankDecision(const CMatrix& matrix, double tolerance, Index least, Index most);

  [[nodiscard]] Index rank() const { return rank_; }
  [[nodiscard]] double kept() const { return kept_; }        // 1 / |K^-1|; infinite for rank 0
  [[nodiscard]] double dropped() const { return dropped_; }  // |D|

  // Orthonormal bases of the range and of its complement.
  [[nodiscard]] CMatrix range() const { return unpermuted(second_.columns(0, rank_)); }
  [[nodiscard]] CMatrix complement() const {
    return unpermuted(second_.columns(rank_, pivots_.size() - rank_));
  }

 private:
  RankDecision(const PivotedQr& first, double tolerance, Index least, Index most);
  [[nodiscard]] CMatrix unpermuted(const CMatrix& basis) const;

  Indices pivots_;
  PivotedQr second_;
  Index rank_;
  double kept_ = kInfinity, dropped_ = 0;
};

}  // namespace gsdpert::core
