// The regular part of a singular or rectangular pencil, by Van Dooren's staircase (1979).
//
// Unitary transformations bring the pencil, less a small change, to the form
//
//                    | wide   *      *   |      wide: the blocks of the column indices
//     P^H (A, B) Q = |  0   regular   *   |      regular: all eigenvalues, infinite ones too
//                    |  0     0     tall |      tall: the blocks of the row indices
//
// `left` and `right` are the middle columns of P and Q. O(k n^3) for a largest index of k - 1.
#pragma once

#include "gsdpert/regular_part_structure.hpp"
#include "schur/schur.hpp"

namespace gsdpert::core {

struct RegularPart {
  Pencil pencil;  // left^H (A, B) right
  CMatrix left, right;
  KroneckerStructure structure;
};

// A and B are finite and of one shape. If both are real, so are the results.
RegularPart regular_part(const Pencil& pencil, std::optional<double> tolerance);

}  // namespace gsdpert::core
