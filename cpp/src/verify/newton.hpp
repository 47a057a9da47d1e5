// One step of Newton's method towards an exact Schur form, in double precision from accurate
// defects. Bujanovic, Kressner and Schroeder (2023) do this for the Schur form of one matrix.
//
// With dU = U K_U and dV = V K_V, the defects vanish to first order if
//
//     dT = U^H residual + T K_V - K_U T   is block upper triangular, and dR likewise,
//     K + K^H = -gram,                    and the diagonal blocks of overlap + K are Hermitian.
//
// Below the blocks the first line is the paper's L, and the second gives the rest of K.
#pragma once

#include "schur/partition.hpp"
#include "verify/proof_candidate.hpp"

namespace gsdpert::core::refinement {

// The sum of the terms, rounded.
CMatrix rounded(const proof::Expansion& terms);

proof::Correction newton_step(const proof::Candidate& candidate, const proof::Defects& defects,
                              const Partition& blocks);

}  // namespace gsdpert::core::refinement
