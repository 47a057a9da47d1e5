// The QZ iteration of a large pencil, by plane rotations at the speed of matrix products, on two or
// more threads.
//
// A sweep chases a chain of bulges, one for each eigenvalue of a trailing block, through a window
// that slides down the diagonal (Braman, Byers and Mathias, 2002; Kagstrom and Kressner, 2006).
// Its rotations are not multiplied together, but applied one by one, to a strip at a time:
//
//         +---------------+------+
//         |  c  c  c  c  c|  r   |      W   the window
//         |     W  W  r  r|  r   |      r   rows are turned as the window arrives,
//         |     W  W  r  r|  r   |      c   and columns after the sweep
//         |           .  .|  .   |
//         +---------------+      |      Other threads apply them to U, V and the finished columns
//         |                finished     while the next sweeps are found.
//
// Two things mix neighbouring rows more freely than LAPACK's xHGEQZ does. The two rotations that
// stand for a reflector in a double shift cost a graded pencil digits. The aggressive early
// deflation, which does not reorder, costs a banded one digits if it is far from normal.
#pragma once

#include "schur/qz_deflation.hpp"
#include "schur/strip_matrix.hpp"

namespace gsdpert::core {

// Takes a Hessenberg-triangular pencil, already triangular outside the positions `first` to
// `last`, towards Schur form. A real one keeps 2 x 2 blocks in A. False if it does not converge.
template <class Scalar>
bool iterate_qz(StripPencil<Scalar>& form, Index first, Index last, QzGoal goal,
                bool deflates_early);

}  // namespace gsdpert::core
