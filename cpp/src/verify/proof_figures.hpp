// Steps 10 and 11 of docs/mathematics/proof.md: from an exact form to the figures of Verified, in
// the caller's scale.
#pragma once

#include "verify/proof_form.hpp"
#include "verify/verify.hpp"

namespace gsdpert::core::proof {

// The eigenvalues of `schur` as its user sees them.
CVector shown_eigenvalues(const Schur& schur);

// `form` was proved from the factors of `problem`. `refined` may be any n numbers: they become the
// refined eigenvalues, and their distances are bounded.
Verified figures(const Problem& problem, const Order& order, const ExactForm& form,
                 CVector refined);

}  // namespace gsdpert::core::proof
