// Factors that the caller computed elsewhere: checked, and compared with their pencil if it is
// known.
#pragma once

#include "schur/schur.hpp"

namespace gsdpert::core {

struct GivenFactors {
  Schur schur;       // normalized and triangular
  double precision;  // a unit roundoff, raised to cover what was cleared below the diagonal
  bool had_blocks;
};

// Takes factors in the caller's scale. Without a `stated` precision it is detected, and is at least
// `stored`, that of their type. Throws std::invalid_argument.
GivenFactors adopt_factors(Schur factors, std::optional<double> stated, double stored);

// Throws std::invalid_argument if U (T, R) V^H is far from the pencil, or much further than it
// would be under another convention, which the message names. All are in the caller's scale, and T
// may have its 2 x 2 blocks. O(n^2): this only catches mistakes, and the backward error does the
// rest.
void require_fit(const Schur& factors, const Pencil& pencil, double precision);

}  // namespace gsdpert::core
