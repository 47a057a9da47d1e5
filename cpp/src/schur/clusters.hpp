// Groups of eigenvalues that a perturbation cannot tell apart.
//
// The paper needs distinct eigenvalues. A group is treated as one diagonal block instead; see
// docs/mathematics/clusters.md.
#pragma once

#include "schur/eigenvectors.hpp"
#include "schur/perturbation_size.hpp"

namespace gsdpert::core {

// Labels each position with the first position of its group.
//
// Neighbours along a shortest spanning tree are joined if the point midway between them is an
// eigenvalue of a pencil within twice `size`, or if their chordal distance is within `tolerance`.
// Distances are taken with A and B at equal norm.
Indices group_eigenvalues(const Schur& schur, const Eigenvectors& vectors,
                          const PerturbationSize& size, double tolerance);

// Moves the members of each group next to each other, with their labels and flags, but none
// across position `selected`. Returns whether anything moved.
bool gather_groups(Schur& schur, Indices& labels, Index selected, Flags* carried = nullptr);

}  // namespace gsdpert::core
