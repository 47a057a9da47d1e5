// Eigenvalues as points of the Riemann sphere, where zero and infinity are nothing special.
//
// The chordal distance of two points is |alpha beta' - beta alpha'|, at most 1 (Stewart and Sun,
// Matrix Perturbation Theory, chapter VI).
#pragma once

#include "schur/schur.hpp"

namespace gsdpert::core {

// The point alpha / beta, with |alpha|^2 + |beta|^2 = 1.
struct Point {
  Complex alpha, beta;
};

inline double length_of(Complex alpha, Complex beta) {
  const double squared = squared_modulus(alpha) + squared_modulus(beta);
  if (squared > 1e-290 && squared < 1e290) return std::sqrt(squared);
  return hypotenuse(modulus(alpha), modulus(beta));
}

// (0, 0) has no place on the sphere and is put at infinity.
inline Point on_sphere(Complex alpha, Complex beta) {
  const double length = length_of(alpha, beta);
  return length == 0 ? Point{1, 0} : Point{alpha / length, beta / length};
}

inline Point eigenvalue_point(const Schur& schur, Index k) {
  return on_sphere(schur.T(k, k), schur.R(k, k));
}

// The same eigenvalue once A is multiplied by a and B by b.
inline Point rescaled(Point point, double a, double b) {
  return on_sphere(point.alpha * a, point.beta * b);
}

inline double chordal_distance(Point p, Point q) {
  return modulus(p.alpha * q.beta - p.beta * q.alpha);
}

// q times the phase that brings it nearest to p, so that the two can be averaged.
inline Point aligned(Point q, Point p) {
  const Complex turn = phase(std::conj(q.alpha) * p.alpha + std::conj(q.beta) * p.beta);
  return {q.alpha * turn, q.beta * turn};
}

// The point that lies at w when the sphere is rotated to put `centre` at 0.
inline Point offset_from(Point centre, Complex w) {
  return on_sphere(centre.alpha + w * std::conj(centre.beta),
                   centre.beta - w * std::conj(centre.alpha));
}

// Whether t_i / r_i = t_j / r_j to the last bit or two: the 2 x 2 system of (i, j) is singular.
inline bool coincide(Complex t_i_r_j, Complex r_i_t_j) {
  const auto size = [](Complex z) { return std::abs(z.real()) + std::abs(z.imag()); };
  return size(t_i_r_j - r_i_t_j) <= 2 * kRoundoff * (size(t_i_r_j) + size(r_i_t_j));
}

}  // namespace gsdpert::core
