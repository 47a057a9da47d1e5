// Which eigenvalues rounding cannot tell from infinity.
//
// QZ splits a Jordan block of order m at infinity into a ring of finite eigenvalues of modulus
// about u^(-1/m), on both sides of any line. No threshold on beta finds them at every m. They are
// known by two signs together: the pseudospectrum of rounding joins them to infinity, and their
// residuals show no correct digit. The second spares the large eigenvalues of a badly scaled
// pencil.
#pragma once

#include "schur/eigenvectors.hpp"
#include "schur/perturbation_size.hpp"

namespace gsdpert::core {

// A decision, not a proof. It costs O(n^2) unless R is singular within `rounding`; `vectors` is
// then filled with the eigenvectors.
Flags find_infinite(const Schur& schur, const std::optional<Pencil>& pencil,
                    const PerturbationSize& rounding, std::optional<Eigenvectors>& vectors);

}  // namespace gsdpert::core
