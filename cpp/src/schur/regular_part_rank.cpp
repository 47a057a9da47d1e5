#include "schur/regular_part_rank.hpp"

#include <algorithm>

#include "support/dense.hpp"
#include "support/execution.hpp"

namespace gsdpert::core {

PivotedQr::PivotedQr(CMatrix matrix)
    : factors_(std::move(matrix)),
      diagonal_(std::min(factors_.rows(), factors_.cols())),
      pivots_(factors_.cols()) {
  const Index rows = factors_.rows(), cols = factors_.cols();
  for (Index j = 0; j < cols; ++j) pivots_[j] = j;
  for (Index k = 0; k < diagonal_.size(); ++k) {
    Index longest = k;
    double squares = 0;
    for (Index j = k; j < cols; ++j) {
      const double candidate = factors_.col(j).tail(rows - k).squaredNorm();
      if (candidate <= squares) continue;
      squares = candidate;
      longest = j;
    }
    factors_.col(k).swap(factors_.col(longest));
    std::swap(pivots_[k], pivots_[longest]);
    auto normal = factors_.col(k).tail(rows - k);
    if (squares < 1e-280) {  // too small to square, and far below any tolerance
      diagonal_[k] = 0;
      normal.setZero();
      continue;
    }
    const double length = std::sqrt(squares);
    const double first = modulus(normal[0]);
    diagonal_[k] = first > 1e-290 ? -length * phase(normal[0]) : -length;
    normal[0] -= diagonal_[k];
    normal *= 1 / std::sqrt(length * (length + first));
    Eigen::Ref<CMatrix> rest = factors_.rightCols(cols - k - 1);
    reflect(k, rest);
  }
}

void PivotedQr::reflect(Index k, Eigen::Ref<CMatrix>& block) const {
  assert(block.rows() == factors_.rows());
  checkpoint();
  const auto normal = factors_.col(k).tail(factors_.rows() - k);
  for (Index j = 0; j < block.cols(); ++j) {
    auto column = block.col(j).tail(normal.size());
    column -= normal.dot(column) * normal;
  }
}

CMatrix PivotedQr::R() const {
  CMatrix result = CMatrix::Zero(diagonal_.size(), factors_.cols());
  for (Index j = 0; j < result.cols(); ++j) {
    const Index above = std::min(j, result.rows());
    result.col(j).head(above) = factors_.col(j).head(above);
  }
  result.diagonal() = diagonal_;
  return result;
}

CMatrix PivotedQr::columns(Index first, Index count) const {
  CMatrix result = CMatrix::Zero(factors_.rows(), count);
  for (Index j = 0; j < count; ++j) result(first + j, j) = 1;
  Eigen::Ref<CMatrix> whole = result;
  for (Index k = diagonal_.size() - 1; k >= 0; --k) reflect(k, whole);
  return result;
}

void PivotedQr::turn_rows(Eigen::Ref<CMatrix> block) const {
  for (Index k = 0; k < diagonal_.size(); ++k) reflect(k, block);
}

void PivotedQr::turn_columns(Eigen::Ref<CMatrix> block) const {
  CMatrix mirrored = block.adjoint();
  turn_rows(mirrored);
  block = mirrored.adjoint();
}

RankDecision::RankDecision(const CMatrix& matrix, double tolerance, Index least, Index most)
    : RankDecision(PivotedQr(matrix.adjoint()), tolerance, least, most) {}

RankDecision::RankDecision(const PivotedQr& first, double tolerance, Index least, Index most)
    : pivots_(first.pivots()), second_(first.R().adjoint()) {
  const CMatrix triangle = second_.R();
  const Index size = triangle.rows();
  assert(least <= most && least <= size);
  most = std::min(most, size);
  // No entry of D is above |D|, so the diagonal tells where to begin.
  rank_ = least;
  while (rank_ < most && modulus(triangle(rank_, rank_)) > tolerance) ++rank_;
  for (;; ++rank_) {
    dropped_ = spectral_norm(CMatrix(triangle.bottomRightCorner(size - rank_, size - rank_)));
    if (dropped_ <= tolerance || rank_ == most) break;
  }
  if (rank_ > 0) {
    kept_ = 1 / spectral_norm(upper_triangular_inverse(triangle.topLeftCorner(rank_, rank_)));
  }
}

CMatrix RankDecision::unpermuted(const CMatrix& basis) const {
  CMatrix result(basis.rows(), basis.cols());
  for (Index i = 0; i < basis.rows(); ++i) result.row(pivots_[i]) = basis.row(i);
  return result;
}

}  // namespace gsdpert::core
