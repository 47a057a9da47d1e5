// The pencil in a basis of approximate eigenvectors, in which a point of a contour costs O(n^2).
//
// With X and Y from the Schur form, Y^T (zB - A) X is formed from A and B themselves:
//
//     [ d c c . . ]      d  the diagonal, z beta - alpha
//     [ . d c . . ]      c  couplings, above the diagonal within a cluster
//     [ . . d . . ]      .  residuals, which are measured and have their rounding added
//     [ . . . d . ]
//     [ . . . . d ]
//
// No eigenvalue lies where (|d| - |c|)^-1 (|residuals| + |Y|^T (E + |z| F) |X|) has a spectral
// radius below 1. Nothing is assumed of X and Y: if they are poor, the test fails.
#pragma once

#include "resolvent/contour.hpp"
#include "resolvent/stored_pencil.hpp"
#include "schur/partition.hpp"
#include "schur/sphere.hpp"

namespace gsdpert::core {

class ModalForm {
 public:
  ModalForm(const StoredPencil& stored, const Schur& schur, Partition clusters);

  // Those of the diagonal.
  [[nodiscard]] CVector eigenvalues() const;

  // Lower bounds on the multiple of the residuals, or of `tolerance` on top of them, that can put
  // an eigenvalue on the contour.
  [[nodiscard]] double margin_of_residuals(const Contour& contour) const;
  [[nodiscard]] double margin(const Contour& contour, const Tolerance& tolerance) const;

  // To first order, the multiple of `tolerance` that moves eigenvalue k to z. An estimate.
  [[nodiscard]] double multiple_to_reach(Index k, Complex z, const Tolerance& tolerance) const;

  // At least |(beta A - alpha B)^-1|_2 at each point.
  [[nodiscard]] RVector inverse_norms(const std::vector<Point>& points) const;

 private:
  // The least |d| on a disc, and at least (|d| - |c|)^-1 x where |z| is at most `reach`.
  [[nodiscard]] RVector diagonal_on(const Disc& disc) const;
  [[nodiscard]] RVector back_substitute(const RVector& diagonal, double reach, RVector x) const;
  [[nodiscard]] double margin(const Contour& contour, const Pair<RMatrix>* fixed,
                              const Pair<RMatrix>& growing) const;

  Partition clusters_;
  CMatrix X_, Y_;         // with unit columns
  Pair<CMatrix> blocks_;  // d and c, of A and of B
  Pair<RMatrix> couplings_, residuals_;
  bool finite_;
};

}  // namespace gsdpert::core
