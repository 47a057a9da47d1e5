// An exact test of regularity. Doubles are integers times powers of two, so det(A - zB) can be
// taken modulo a prime; if it is not zero there, it is not zero.
#pragma once

#include "schur/schur.hpp"

namespace gsdpert::core {

// Whether every entry ends in several zero bits, as integers do and rounded results do not.
bool is_unrounded(const Pencil& pencil);

// True proves the pencil regular. A regular one gives false with a chance of about n in 10^9.
bool has_determinant(const Pencil& pencil);

}  // namespace gsdpert::core
