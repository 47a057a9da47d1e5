#include "verify/proof_candidate.hpp"

namespace gsdpert::core::proof {

Candidate::Candidate(const Pencil& pencil, double underflow, const Schur& given,
                     Tolerances tolerances)
    : pencil_(&pencil),
      underflow_(underflow),
      gram_tolerance_(tolerances.gram),
      residual_{Sum(given.n(), tolerances.residual), Sum(given.n(), tolerances.residual)},
      gram_{Sum(given.n(), tolerances.gram), Sum(given.n(), tolerances.gram)},
      overlap_(gram_) {
  correct_residuals({{given.U, given.V}, {given.T, given.R}});
  for (const PairIndex side : kPairIndices) {
    const CMatrix& factor = unitary_[side].front();
    gram_[side].add(-CMatrix::Identity(given.n(), given.n()));
    gram_[side].add_product(factor.adjoint(), factor);
    overlap_[side] = gram_[side];
    given_gram_[side] = gram_[side].ball();
  }
}

// The residual gains A dV - dU T^ - (U^ + dU) dT, and the factors gain their terms.
void Candidate::correct_residuals(const Correction& correction) {
  const CMatrix& dU = correction.unitary[kX];
  const CMatrix& dV = correction.unitary[kY];
  for (const PairIndex side : kPairIndices) unitary_[side].push_back(correction.unitary[side]);
  for (const PairIndex half : kPairIndices) {
    Sum& residual = residual_[half];
    residual.add_product(half == kF ? pencil_->A : pencil_->B, dV);
    if (underflow_ > 0) residual.widen(underflow_ * up(above(dV).sum(), dV.size()));
    for (const CMatrix& term : triangle_[half]) residual.add_product(-dU, term);
    for (const CMatrix& term : unitary_[kX]) residual.add_product(-term, correction.triangle[half]);
    triangle_[half].push_back(correction.triangle[half]);
  }
}

void Candidate::correct(const Correction& correction) {
  // With P = U^^H dU, the Gram matrix gains P + P^H + dU^H dU, and the overlap gains U0^H dU.
  for (const PairIndex side : kPairIndices) {
    const CMatrix& change = correction.unitary[side];
    Sum P(change.rows(), gram_tolerance_);
    for (std::size_t k = 0; k < unitary_[side].size(); ++k) {
      P.add_product(unitary_[side][k].adjoint(), change);
      if (k == 0) overlap_[side].add(P);
    }
    gram_[side].add(P);
    gram_[side].add_adjoint(P);
    gram_[side].add_product(change.adjoint(), change);
  }
  correct_residuals(correction);
}

Defects Candidate::defects() const {
  const auto balls = [](const Pair<Sum>& sums) {
    return Pair<Ball>{sums[0].ball(), sums[1].ball()};
  };
  return {balls(residual_), balls(gram_), balls(overlap_)};
}

}  // namespace gsdpert::core::proof
