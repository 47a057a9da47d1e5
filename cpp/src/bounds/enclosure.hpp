// Eigenvalue bounds that hold to all orders and for Jordan blocks, in O(n^3).
//
// No eigenvalue can cross a circle on which |resolvent| * |perturbation| < 1. The resolvent is a
// sum of one term for each group of eigenvalues, and each term is bounded by a function of the
// distance to its group. An eigenvalue's bound is the smallest such circle found around its group.
#pragma once

#include "bounds/bounds.hpp"

namespace gsdpert::core {

// For each eigenvalue, the chordal distance it can move on the sphere of the normalized pencil.
RVector enclosure_radii(Cache& cache, const PerturbationSize& size);

// Fills `eigenvalues` and `chordal`.
Bounds enclose_eigenvalues(Cache& cache, const PerturbationSize& size);

}  // namespace gsdpert::core
