// The refusal of singular pencils, those with det(A - zB) = 0 for every z.
//
// A pencil is accepted as soon as one of three tests, from cheap to dear, finds a z at which A - zB
// is invertible: beyond the QZ's rounding in norm; beyond the rounding of each entry, which no
// scaling of rows and columns affects; or exactly, if the entries are too short to have been
// rounded. Accepting promises nothing: the bounds say what can be trusted.
#pragma once

#include "schur/backward_error.hpp"

namespace gsdpert::core {

// Throws SingularPencilError. `rounding` is that of the factors.
void require_regular(const Schur& schur, const std::optional<Pencil>& pencil,
                     const PerturbationSize& rounding);

}  // namespace gsdpert::core
