// Steps 5 to 8 of docs/mathematics/proof.md: an exact Schur form near the refined factors.
//
// Upper triangular W and Q bring the pencil near a diagonal one, where L is inverted entry by
// entry. Brouwer's theorem there gives exact deflating subspaces, and those give U* and V*.
#pragma once

#include "schur/partition.hpp"
#include "verify/proof_candidate.hpp"
#include "verify/proof_eigenvalues.hpp"

namespace gsdpert::core::proof {

// A guess: W (T^, R^) Q is nearly diagonal. Only the upper triangles are read. Positions with equal
// labels form a group, whose eigenvalues share one disc; Partition(labels) gives the blocks.
struct Bases {
  CMatrix W, Q;
  Indices labels;
};

// U*^H (A, B) V* = (T*, R*) is block upper triangular, U* and V* are unitary, and the diagonal
// blocks of U0^H U* and V0^H V* are Hermitian positive definite.
struct ExactForm {
  Partition blocks;
  Pair<LongBall> unitary, triangle;  // U^ and V^; T^ and R^
  Pair<double> unitary_radius{};     // at least |U* - U^|_F and |V* - V^|_F
  Pair<double> triangle_radius{};    // at least |T* - T^|_F and |R* - R^|_F
  Pair<Ball> given_gram, overlap;    // as in Candidate and Defects
  std::vector<Enclosure> eigenvalues;
};

// `defects` are those of `candidate`.
std::optional<ExactForm> prove_form(const Candidate& candidate, const Defects& defects,
                                    const Bases& bases);

}  // namespace gsdpert::core::proof
