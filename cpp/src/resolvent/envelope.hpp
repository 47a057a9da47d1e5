// A bound on each entry of the resolvent R(z) = (zB - A)^-1 along a whole contour, disc by disc.
//
// Let C be any approximation of R(z0). For |z - z0| <= h,
//
//     |I - C (zB - A)|  <=  |I - C (z0 B - A)| + h |C B| + rounding  =:  M,
//
// so |R(z)| <= (I - M)^-1 |C| =: Z if rho(M) < 1. No pencil with |dA| <= E and |dB| <= F then has
// an eigenvalue in that disc if rho(Z (E + |z| F)) < 1. Scaling rows and columns changes neither
// radius. Each disc costs O(n^3).
#pragma once

#include <map>
#include <memory>

#include "resolvent/contour.hpp"
#include "resolvent/stored_pencil.hpp"

namespace gsdpert::core {

struct Patch {
  Disc disc;
  CMatrix centre;            // C
  std::optional<RMatrix> Z;  // nothing if the disc is too large, or holds an eigenvalue
  double step = kInfinity;   // about rho(h |C B|)
};

class Envelope {
 public:
  // The eigenvalues only guide the choice of the discs. `stored` must outlive this.
  Envelope(const StoredPencil& stored, const Contour& contour, CVector eigenvalues);

  // Whether the contour can be covered in this many complex multiply-adds.
  bool covers(double budget);
  // Once it is covered.
  [[nodiscard]] const std::vector<Arc>& arcs() const { return arcs_; }
  std::shared_ptr<const Patch> patch(const Arc& arc);

  // A lower bound on the multiple of `tolerance` that can put an eigenvalue on the covered contour.
  // Arcs are halved, within `budget`, until it is nearly exact or is `enough`.
  double margin(const Tolerance& tolerance, double budget, double enough = kInfinity);

 private:
  [[nodiscard]] double patch_cost() const { return 4 * power(stored_.n() + 12, 3); }
  [[nodiscard]] double limited(double budget) const;
  void advance();

  const StoredPencil& stored_;
  Contour contour_;
  CVector eigenvalues_;
  std::vector<Arc> arcs_, uncovered_;
  double slowness_ = 1;  // rho(|C B|) times the distance from the eigenvalues, as last seen
  double spent_ = 0;
  bool failed_ = false;
  std::map<std::array<double, 3>, std::shared_ptr<const Patch>> kept_;
};

}  // namespace gsdpert::core
