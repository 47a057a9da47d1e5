// Unitary transformations of the 2 x 2 diagonal block in rows and columns k and k + 1.
//
// Both bring one eigenvalue (alpha, beta) of the block to the top: V turns a null vector z of
// beta T - alpha R into the first column, and U turns T z and R z, which are parallel, likewise.
#pragma once

#include "schur/schur.hpp"

namespace gsdpert::core {

class ReorderError : public DecompositionError {
  using DecompositionError::DecompositionError;
};

// Makes the block triangular. Throws DecompositionError.
void split_block(Schur& schur, Index k);

// Exchanges its two eigenvalues. Throws ReorderError if that would not be backward stable.
void swap_eigenvalues(Schur& schur, Index k);

}  // namespace gsdpert::core
