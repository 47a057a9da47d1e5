// Sun's condition number s and 1 / dif: spectral norms of the solve M on the corner at p,
//
//     T_22 Y - X T_11 = F,      R_22 Y - X R_11 = G,      with T_11 of size p x p.
//
// s is the norm of (F, G) -> Y, or -> X for the left subspace; 1 / dif that of (F, G) -> (X, Y).
// M M^H has p (n - p) rows. Up to n = 16 it is formed and its norm proved. Beyond, Lanczos applies
// it by two solves, from a random start, and the norm is a bound with a stated probability.
#pragma once

#include "operator/operator_l.hpp"
#include "rows/row_norms.hpp"

namespace gsdpert::core {

// The map from (f, g), times `parts`, to (X, Y), times `sides`.
struct CornerMap {
  Pair<double> sides;
  Pair<double> parts;
};

// An estimate of its norm, from below and most likely within 1e-6; infinite unless p separates.
double estimate_corner_norm(const OperatorL& L, Index p, const CornerMap& map, std::uint64_t seed);

constexpr Index kProvedSunUpTo = 16;

// Bounds on s for X and for Y at every p, jointly or over f and g apart. What is not asked for is
// infinite. Past n = kProvedSunUpTo, one of them is too small with probability at most `risk`.
Pair<NormTable> sun_bounds(const OperatorL& L, const PerturbationSize& weights, bool joint,
                           std::uint64_t seed, double risk);

}  // namespace gsdpert::core
