// The Hessenberg-triangular form of a large pencil: Moler and Stewart's rotations, on vector
// registers and two or more threads. LAPACK's xGGHD3 spends half of xGGES3's time on it.
//
// A sweep is a sequence of rotations of neighbours, from the last pair to some earlier one. Sweeps
// of the rows first make B triangular. Then, for each column of A, one sweep of the rows clears it
// below the subdiagonal, and one of the columns makes B triangular again.
//
// Nothing reads U, V or the rows of A and B above the column in hand. Their sweeps are collected,
// and other threads apply them strip by strip while the next ones are found.
#pragma once

#include "schur/strip_matrix.hpp"

namespace gsdpert::core {

// Makes A upper Hessenberg and B upper triangular.
template <class Scalar>
void reduce_to_hessenberg(StripPencil<Scalar>& form);

}  // namespace gsdpert::core
