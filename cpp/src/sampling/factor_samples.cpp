#include "sampling/factor_samples.hpp"

#include "support/execution.hpp"

namespace gsdpert::core {
namespace {

// Columns of dW or dK that stay in cache while a factor streams past.
constexpr Index kSampledColumns = 2 * kTile;

}  // namespace

void MomentSums::assign_zeros(Index n) {
  for (RMatrix& sum : squares) sum.setZero(n, n);
  for (CMatrix& sum : cross) sum.setZero(n, n);
}

void MomentSums::add(const MomentSums& other) {
  for (std::size_t factor = 0; factor < squares.size(); ++factor) {
    squares[factor] += other.squares[factor];
    cross[factor] += other.cross[factor];
  }
}

FactorRows::FactorRows(const Schur& schur)
    : unitary{schur.U, schur.V},
      triangular{schur.T, schur.R},
      adjoint{schur.T.adjoint(), schur.R.adjoint()} {}

// dW = X - X^H: below the diagonal it is linear in z, and above it linear in conj(z).
void FactorSampler::unfold(const Corner& solution) {
  const Index n = layout_.n();
  for (const PairIndex side : kPairIndices) {
    rotations_[side].assign_zeros(n * n);
    for (Index i = solution.top(); i < n; ++i) {
      const ComplexLanes* const row = solution.row(side, i);
      for (Index j = 0; j < solution.width(i); ++j) {
        rotations_[side][j * n + i] = row[j];
        rotations_[side][i * n + j] = ComplexLanes{} - conjugate(row[j]);
      }
    }
  }
}

void FactorSampler::record(std::size_t factor, Index i, Index j, const ComplexLanes& linear,
                           const ComplexLanes& conjugated) {
  sums_.squares[factor](i, j) = (square_from_above(linear) + square_from_above(conjugated)).sum();
  sums_.cross[factor](i, j) = (linear * conjugated).sum();
}

// Rows top.. and columns left..right - 1 of U dW or V dK.
void FactorSampler::sample_unitary(PairIndex side, Index top, Index left, Index right) {
  const Index n = layout_.n();
  const Index rows = std::min(kTile, n - top);
  const Complex* const factor = &factors_.unitary[side](top, 0);
  for (Index j = left; j < right; ++j) {
    const ComplexLanes* const column = &rotations_[side][j * n];
    Tile linear, conjugated;
    multiply(rows, {factor + j, n, column + j, n - j}, linear.data());
    multiply(rows, {factor, n, column, j}, conjugated.data());
    for (Index k = 0; k < rows; ++k) record(side, top + k, j, linear[k], conjugated[k]);
  }
}

// The same part of T dK - dW T or of its twin for R, with -dW T = (T^H dW)^H.
void FactorSampler::sample_triangular(PairIndex which, Index top, Index left, Index right) {
  const Index n = layout_.n();
  const Index rows = std::min(kTile, n - top);
  for (Index first = left; first < right; first += kTile) {
    const Index end = std::min(first + kTile, right);
    if (top >= layout_.clusters().end(end - 1)) continue;
    std::array<Tile, kTile> left_linear, left_conjugated;
    const Complex* const adjoint = &factors_.adjoint[which](first, 0);
    for (Index k = 0; k < rows; ++k) {
      const Index i = top + k;
      const ComplexLanes* const column = &rotations_[kX][i * n];
      multiply(end - first, {adjoint, n, column, std::min(i, end)}, left_linear[k].data());
      multiply(end - first, {adjoint + i, n, column + i, end - i}, left_conjugated[k].data());
    }
    const Complex* const factor = &factors_.triangular[which](top, 0);
    for (Index j = first; j < end; ++j) {
      const ComplexLanes* const column = &rotations_[kY][j * n];
      Tile linear, conjugated;
      multiply(rows, {factor + j, n, column + j, n - j}, linear.data());
      multiply(rows, {factor + top, n, column + top, j - top}, conjugated.data());
      for (Index k = 0; k < rows; ++k) {
        record(2 + which, top + k, j, linear[k] + conjugate(left_linear[k][j - first]),
               conjugated[k] + conjugate(left_conjugated[k][j - first]));
      }
    }
  }
}

const MomentSums& FactorSampler::sample(const Corner& solution) {
  const Index n = layout_.n();
  if (sums_.squares[0].size() == 0) sums_.assign_zeros(n);
  unfold(solution);
  for (Index left = 0; left < n; left += kSampledColumns) {
    const Index right = std::min(left + kSampledColumns, n);
    for (const PairIndex side : kPairIndices) {
      for (Index top = 0; top < n; top += kTile) sample_unitary(side, top, left, right);
      checkpoint();
    }
    for (Index top = 0; top < n; top += kTile) {
      for (const PairIndex which : kPairIndices) sample_triangular(which, top, left, right);
    }
  }
  return sums_;
}

}  // namespace gsdpert::core
