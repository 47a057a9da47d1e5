// The norm of the resolvent along the boundary of a region, with no dip left unseen.
//
// A Moebius map makes the boundary a line, on which any entry of the resolvent is a rational
// function with the eigenvalues as poles. Let the phase be that of their Blaschke product. By the
// Bernstein-Szego inequality for rational functions (Borwein, Erdelyi and Zhang, 1994), the modulus
// stays above cos(phi / 2) times its maximum within a phase phi of that maximum. So O(n) points,
// evenly spaced in phase, bound the maximum however far the pencil is from normal.
//
// A bound in O(n^2) screens the points. The norm itself, at O(n^3), is taken only where it decides.
#pragma once

#include <functional>
#include <optional>

#include "schur/perturbation_size.hpp"
#include "schur/sphere.hpp"

namespace gsdpert::core {

class BoundaryResolvent {
 public:
  // Upper bounds on |(beta T - alpha R)^-1| at all the points, which may be infinite.
  using Screen = std::function<RVector(const std::vector<Point>&)>;

  // `schur` must outlive this.
  BoundaryResolvent(const Schur& schur, const Order& order, const Screen& screen);

  // A lower bound on the least sigma_min(beta T - alpha R) / size.largest_change(|beta|, |alpha|).
  // It may be 0 if that is below `useless`, and need not be close if it is above `enough`.
  double margin(const PerturbationSize& size, double useless, double enough = kInfinity);

 private:
  const Schur& schur_;
  bool circle_;
  double coverage_ = 0;  // the points reach at least this fraction of the maximum
  std::vector<Point> points_;
  RVector screened_;
  std::vector<std::optional<double>> inverse_norms_;
};

}  // namespace gsdpert::core
