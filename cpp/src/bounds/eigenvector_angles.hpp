// The eigenvectors, and to all orders how far each can turn, in O(n^3) for all.
//
// The vector v that keeps an eigenvalue alone in its circle (resolvent/group_circles.hpp) also
// bounds its eigenvector: that is x_i + X c for some |c| <= v, and likewise on the left.
#pragma once

#include "bounds/bounds.hpp"

namespace gsdpert::core {

struct EigenvectorAngles {
  // Unit columns in the caller's coordinates:  (A - lambda B) x = 0  and  y^H (A - lambda B) = 0.
  Pair<CMatrix> vectors;  // at kX the left ones, at kY the right ones
  Pair<RVector> angles;
};

EigenvectorAngles eigenvector_angles(Cache& cache, const Uncertainty& uncertainty);

}  // namespace gsdpert::core
