// The error of computed eigenvalues, estimated from the residuals of their eigenvectors.
//
// With x and y the right and left eigenvectors of (alpha, beta), scaled so that y^H B x = r_kk, the
// eigenvalue of (A, B) differs to first order by y^H (beta A - alpha B) x / (beta r_kk). No scaling
// of the rows and columns changes that, so it credits a QZ with the accuracy that it really has.
// These are estimates: they choose between decompositions, and no bound rests on them.
#pragma once

#include "schur/eigenvectors.hpp"

namespace gsdpert::core {

// Both are fractions of sqrt(1 + |lambda|^2), include the change that rounding the entries of A and
// B would make, and are infinite where nothing can be said.
struct EigenvalueErrors {
  RVector likely;  // from |y^H residual|
  RVector worst;   // from |y|^T |residual|, which is what an entrywise bound can reach
};

EigenvalueErrors estimate_errors(const Schur& schur, const Pencil& pencil,
                                 const Eigenvectors& vectors, const std::vector<Index>& positions);

}  // namespace gsdpert::core
