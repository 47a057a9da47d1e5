// The largest eigenvalues of four small Gram matrices at once, one to a lane, proved from above:
// Householder's reduction to tridiagonal form, then Newton's method on the determinant.
#pragma once

#include <initializer_list>

#include "support/gram.hpp"

namespace gsdpert::core {

// Up to this many rows, four tridiagonalizations in lanes beat four Lanczos runs. It also
// keeps the characteristic polynomial from underflowing.
constexpr Index kSmallGram = 20;

// For the upper triangles of four matrices, whose column v starts at matrix + v * kSmallGram.
RealLanes traces_in_lanes(const ComplexLanes* matrix, Index size);
// The square roots of their largest eigenvalues, from above. The matrices are spoilt.
RealLanes largest_roots_in_lanes(ComplexLanes* matrix, Index size);

// Gram::largest_root, for up to four matrices of one size.
RealLanes largest_roots(std::initializer_list<Gram*> grams, Buffer<ComplexLanes>& workspace);

}  // namespace gsdpert::core
