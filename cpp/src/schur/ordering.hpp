// The order of the eigenvalues on the diagonal.
//
// Each eigenvalue gets a rank: 0 if a region or a function selects it and 1 if not, or its place in
// a list. An insertion sort by exchanges of neighbours (rotations.hpp) then orders the form, so the
// first p columns of V span the deflating subspace of the p selected.
#pragma once

#include "schur/sphere.hpp"

namespace gsdpert::core {

void validate(const Order& order, Index n);

inline bool is_set(const Order& order) { return order.region || order.select || order.eigenvalues; }

inline bool is_circle(Region region) {
  switch (region) {
    case Region::iuc:
    case Region::ouc:
      return true;
    case Region::lhp:
    case Region::rhp:
      break;
  }
  return false;
}

// The radius or abscissa of a region's boundary for the normalized pencil. It is finite, and zero
// only if the caller's is.
double normalized_boundary(const Order& order, Scales scales);

// A stable sort of the diagonal by `rank`, which moves along, as does `carried`. Returns whether
// anything moved.
bool sort_diagonal(Schur& schur, Indices& rank, Flags* carried = nullptr);

// For each diagonal position, the target it is matched with, one to one.
Indices match_eigenvalues(const Schur& schur, const std::vector<Point>& targets);

// Reorders, and returns the number selected if `order` selects. A half plane selects none of the
// `infinite`, which move along.
std::optional<Index> impose_order(Schur& schur, const Order& order, Flags& infinite);

// The same count for factors that must not move. Throws if they are not in that order.
std::optional<Index> confirm_order(const Schur& schur, const Order& order, const Flags& infinite);

}  // namespace gsdpert::core
