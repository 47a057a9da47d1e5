// Discs about the computed eigenvalues, in the caller's scale, and how two sets are combined.
//
// A set of discs promises that the eigenvalues of every perturbed pencil can be matched one to one
// with the computed ones, each within its disc.
#pragma once

#include "bounds/bounds.hpp"
#include "resolvent/circle.hpp"

namespace gsdpert::core {

struct Discs {
  explicit Discs(Index n) : absolute(RVector::Constant(n, kInfinity)), chordal(RVector::Ones(n)) {}
  explicit Discs(const Bounds& bounds)
      : absolute(bounds[Field::eigenvalues]), chordal(bounds[Field::chordal]) {}
  // From one circle about each eigenvalue of the normalized pencil, or from none.
  Discs(const Schur& schur, const std::vector<Circle>& circles);

  [[nodiscard]] bool trivial(Index k) const { return absolute[k] == kInfinity && chordal[k] >= 1; }

  // For sets that follow the eigenvalues along one path from U0 (T, R) V0^H, and so match alike.
  void intersect(const Discs& other) {
    absolute = absolute.cwiseMin(other.absolute);
    chordal = chordal.cwiseMin(other.chordal);
  }

  RVector absolute, chordal;
};

// Whether disc i of `first` and disc k of `second` have no point in common.
bool apart(const Schur& schur, const Discs& first, Index i, const Discs& second, Index k);

// The smaller disc of each eigenvalue, for sets whose matchings may differ. Discs from different
// sets could then claim the same eigenvalue, so they are mixed only where they lie apart.
Discs combined(const Schur& schur, const Discs& first, const Discs& second);

}  // namespace gsdpert::core
