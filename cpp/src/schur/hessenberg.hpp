// The first stage of Moler and Stewart's QZ, by plane rotations, for pencils so small that LAPACK's
// calls cost more than its arithmetic. The four lanes of an entry hold A, B, U^H and V.
#pragma once

#include "gsdpert/types.hpp"

namespace gsdpert::core {

// Overwrites the column-major A with the Hessenberg U^H A V and B with the triangular U^H B V.
void reduce_to_hessenberg(Index n, Complex* A, Complex* B, Complex* U, Complex* V);

}  // namespace gsdpert::core
