#include "verify/newton.hpp"

#include "support/dense.hpp"
#include "support/execution.hpp"

namespace gsdpert::core::refinement {
namespace {

// low(T Y - X T + F) = 0 and low(R Y - X R + G) = 0, by substitution. Entries of T and R below the
// diagonal are of the order of the error, and are left out.
Pair<CMatrix> solve_below_blocks(const Pair<CMatrix>& triangles, const Pair<CMatrix>& sides,
                                 const Partition& blocks) {
  const CMatrix& T = triangles[kF];
  const CMatrix& R = triangles[kG];
  const Index n = T.rows();
  CMatrix X = CMatrix::Zero(n, n);
  CMatrix Y = X;
  for (Index j = 0; j < n; ++j) {
    if (j % 32 == 31) checkpoint();
    const Index top = blocks.end(j);
    const Index rows = n - top;
    CVector f = sides[kF].col(j).tail(rows);
    CVector g = sides[kG].col(j).tail(rows);
    for (Index k = 0; k < j; ++k) {
      f -= T(k, j) * X.col(k).tail(rows);
      g -= R(k, j) * X.col(k).tail(rows);
    }
    for (Index i = n - 1; i >= top; --i) {
      const Index k = i - top;
      const Complex over_d = reciprocal(T(i, i) * R(j, j) - R(i, i) * T(j, j));
      const Complex y = Y(i, j) = (g[k] * T(j, j) - f[k] * R(j, j)) * over_d;
      X(i, j) = (g[k] * T(i, i) - f[k] * R(i, i)) * over_d;
      f.head(k) += y * T.col(i).segment(top, k);
      g.head(k) += y * R.col(i).segment(top, k);
    }
  }
  return {std::move(X), std::move(Y)};
}

// Fills K in and above the blocks, from its part below them.
void complete_turn(const CMatrix& gram, const CMatrix& overlap, const Partition& blocks,
                   CMatrix& K) {
  for (Index j = 0; j < K.cols(); ++j) {
    for (Index i = 0; i < blocks.begin(j); ++i) K(i, j) = -gram(i, j) - std::conj(K(j, i));
    for (Index i = blocks.begin(j); i < blocks.end(j); ++i) {
      K(i, j) = (std::conj(overlap(j, i)) - overlap(i, j) - gram(i, j)) / 2.0;
    }
  }
}

}  // namespace

CMatrix rounded(const proof::Expansion& terms) {
  CMatrix sum = terms.front();
  for (std::size_t k = 1; k < terms.size(); ++k) sum += terms[k];
  return sum;
}

proof::Correction newton_step(const proof::Candidate& candidate, const proof::Defects& defects,
                              const Partition& blocks) {
  Pair<CMatrix> unitaries, triangles, sides;
  for (const PairIndex half : kPairIndices) {
    unitaries[half] = rounded(candidate.unitary(half));
    triangles[half] = rounded(candidate.triangle(half));
    sides[half] = adjoint_product(unitaries[kX], defects.residual[half].mid);
  }
  Pair<CMatrix> K = solve_below_blocks(triangles, sides, blocks);
  proof::Correction step;
  for (const PairIndex side : kPairIndices) {
    complete_turn(defects.gram[side].mid, defects.overlap[side].mid, blocks, K[side]);
    step.unitary[side] = product(unitaries[side], K[side]);
  }
  for (const PairIndex half : kPairIndices) {
    CMatrix& change = step.triangle[half];
    change = sides[half] + product(triangles[half], K[kY]) - product(K[kX], triangles[half]);
    const Index n = change.rows();
    for (Index j = 0; j < n; ++j) change.col(j).tail(n - blocks.end(j)).setZero();
  }
  return step;
}

}  // namespace gsdpert::core::refinement
