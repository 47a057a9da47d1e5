// Bounds on the eigenvalues, absolute and chordal.
#pragma once

#include "bounds/bounds.hpp"

namespace gsdpert::core {

// First-order bounds on |dt_ii| and |dr_ii| for the normalized pencil.
Pair<RMatrix> linear_diagonals(const UnknownLayout& layout, const Pair<NormTable>& norms,
                               const PerturbationSize& size);

// diag_T, diag_R, eigenvalues and chordal, from such bounds.
void bound_diagonals(Cache& cache, const Uncertainty& uncertainty, const Pair<RMatrix>& diagonals,
                     Kind kind, Wanted wanted, Bounds& bounds);

// eigenvalues and chordal from the eigenvectors: the attainable first-order bounds.
void bound_eigenvalues_sharply(Cache& cache, const Uncertainty& uncertainty, Bounds& bounds);

// |eta|^T tolerance |xi| for each eigenvalue, with its eigenvectors in the pencil's coordinates.
Pair<RVector> componentwise_pushes(Cache& cache, const Pair<RMatrix>& tolerances);

}  // namespace gsdpert::core
