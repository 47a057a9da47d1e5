// The precision of a caller's factors, read from their entries.
//
// Factors that were computed in single precision, or printed and read back, arrive as doubles.
// Their entries give them away: all have at most 24 bits, or at most 15 decimal digits. Entries as
// plain as 2, 0.5 or 1.001 give nothing away and are taken as exact, so this is an estimate.
#pragma once

#include "schur/schur.hpp"

namespace gsdpert::core {

constexpr double kSingleRoundoff = 0x1p-24;

// The unit roundoff whose stable_residual covers what the entries show, for factors in the caller's
// scale. `losses` are |U^H U - I| and |V^H V - I|; `stored` is the unit roundoff of their type.
double detect_precision(const Schur& factors, Pair<double> losses, double stored);

}  // namespace gsdpert::core
