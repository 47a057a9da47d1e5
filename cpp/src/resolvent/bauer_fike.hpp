// Discs for a normal or nearly normal pencil, whose radii do not depend on the gaps.
//
// If the resolvent is X diag(1 / (t_k - z r_k)) Y^H with |X| |Y| <= kappa, every perturbed
// eigenvalue has |t_k - z r_k| <= kappa |dA - z dB| for some k (Bauer and Fike, 1960). That is a
// disc for each k. An eigenvalue can pass from disc to disc where they overlap, so its bound is the
// far end of their connected set.
#pragma once

#include "resolvent/circle.hpp"
#include "schur/eigenvectors.hpp"
#include "schur/perturbation_size.hpp"

namespace gsdpert::core {

// Two sets of circles, each with one about every eigenvalue: for X = Y = I, with all above the
// diagonals of T and R counted as a perturbation; and for the eigenvectors. Either may be empty.
Pair<std::vector<Circle>> bauer_fike_circles(const Schur& schur, const Eigenvectors& vectors,
                                             const PerturbationSize& size);

}  // namespace gsdpert::core
