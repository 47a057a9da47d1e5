// The norm of the resolvent along the boundary of a region, with no dip left unseen.
//
// A Moebius map makes the boundary a line, on which any entry of the resolvent is a rational
// function with the eigenvalues as poles. Let the phase be that of their Blaschke product. By the
// Bernstein-Szego inequality for rational functions (Borwein, Erdelyi and Zhang, 1994), the modulus
// stays above cos(phi / 2) times its maximum within a phase phi of that maximum. So O(n) points,
// evenly spaced in phase, bound the maximum however far the pencil is from normal.
#pragma once

#include "schur/perturbation_size.hpp"
#include "schur/sphere.hpp"

namespace gsdpert::core {

class BoundaryResolvent {
 public:
  BoundaryResolvent(const Schur& schur, const Order& order);

  // A lower bound on the least sigma_min(beta T - alpha R) / size.largest_change(|beta|, |alpha|).
  // On a line, the caller must show that the infinite eigenvalues are semisimple.
  [[nodiscard]] double margin(const PerturbationSize& size) const;
  // The same, but an eigenvalue that is exactly at infinity is taken to stay there.
  [[nodiscard]] double margin_of_finite_eigenvalues(const PerturbationSize& size) const;
  // Those on the boundary of a half plane; 0 for a circle.
  [[nodiscard]] Index infinite_eigenvalues() const { return infinite_eigenvalues_; }

 private:
  struct Sample {
    Point point;
    double inverse_norm;
  };

  bool circle_;
  bool eigenvalue_on_boundary_ = false;
  Index infinite_eigenvalues_ = 0;
  double coverage_ = 1;  // the samples reach at least this fraction of the maximum
  std::vector<Sample> samples_;
};

}  // namespace gsdpert::core
