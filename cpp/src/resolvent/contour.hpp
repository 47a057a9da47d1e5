// A bounded contour, and discs that cover it.
//
//          .--+----.        A circle; for a half plane, a circle about 0 and its chord. The chord
//        /    |      \      and one arc enclose the selected eigenvalues. The other arc keeps the
//       | sel-|       |     rest of the finite ones from leaving for infinity, and the infinite
//       | ected       |     ones from coming in.
//        \    |      /
//          '--+----'        For a real pencil the upper half is enough.
#pragma once

#include <optional>

#include "schur/schur.hpp"

namespace gsdpert::core {

struct Disc {
  Complex centre;
  double radius = 0;

  [[nodiscard]] double largest_modulus() const { return modulus(centre) + radius; }
};

// The points origin + radius exp(it), or origin + it if radius is 0, for t from begin to end.
struct Arc {
  Complex origin;
  double radius = 0;
  double begin = 0, end = 0;
  bool around_selected = true;

  [[nodiscard]] Complex at(double t) const;
  [[nodiscard]] double length() const { return (end - begin) * speed(); }
  [[nodiscard]] double speed() const { return radius > 0 ? radius : 1; }
  [[nodiscard]] Arc part(double from, double to) const {
    return {origin, radius, from, to, around_selected};
  }
  // The first part, of at most this length.
  [[nodiscard]] Arc head(double length) const;
  // Holds the whole arc, rounding included.
  [[nodiscard]] Disc disc() const;
};

struct Contour {
  Disc circle;
  bool selects_outside = false;  // then the centre is 0 and there is no chord
  std::optional<double> chord;   // its abscissa
  bool selects_left = false;
  bool upper_half = false;

  [[nodiscard]] std::vector<Arc> arcs() const;
  [[nodiscard]] bool surrounds(Complex eigenvalue) const {
    return modulus(eigenvalue - circle.centre) < circle.radius;
  }
  [[nodiscard]] bool selects(Complex eigenvalue) const;
};

// Of the normalized pencil; infinite where beta is zero.
CVector diagonal_quotients(const CVector& alpha, const CVector& beta);

// To the nearest eigenvalue.
double distance_to(const CVector& eigenvalues, Complex z);

// Cuts the contour into arcs of about `share` times their distance from the eigenvalues in length.
// Nothing if that takes more than `most`.
std::optional<std::vector<Arc>> cut_by_distance(const Contour& contour, const CVector& eigenvalues,
                                                double share, double most);

}  // namespace gsdpert::core
