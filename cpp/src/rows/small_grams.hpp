// The largest eigenvalues of several small Gram matrices at once, one to a lane.
#pragma once

#include <initializer_list>

#include "rows/gram.hpp"

namespace gsdpert::core {

// Empirical: up to this order, four tridiagonalizations in lanes beat four Lanczos runs. It also
// keeps the characteristic polynomial from underflowing.
constexpr Index kSmallOrder = 20;

// For the upper triangles of four matrices, whose column v starts at matrix + v * kSmallOrder.
RealLanes traces_in_lanes(const ComplexLanes* matrix, Index order);
// The square roots of their largest eigenvalues, from above. The matrices are spoilt.
RealLanes largest_roots_in_lanes(ComplexLanes* matrix, Index order);

// Gram::largest_root at full accuracy, for up to four matrices of one order.
RealLanes largest_roots(std::initializer_list<Gram*> grams, Buffer<ComplexLanes>& workspace);

}  // namespace gsdpert::core
