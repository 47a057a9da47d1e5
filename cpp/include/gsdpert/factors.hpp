// A caller's own factors at the binary boundary. Not for direct use.
#pragma once

#include "gsdpert/abi.hpp"

namespace gsdpert::abi {

struct Factors {
  View T, R, U, V;
  /// The pencil that the factors came from, if known.
  std::optional<std::pair<View, View>> pencil;
  /// How many leading eigenvalues were chosen, if known.
  std::optional<Index> selected;
};

/// Checks a caller's factors and makes their 2 x 2 blocks triangular.
GSDPERT_API Schur triangularize(const Factors& factors, const Options& options);

/// alpha / beta; infinite, never NaN, where beta is zero.
GSDPERT_API Complex eigenvalue(Complex alpha, Complex beta);

}  // namespace gsdpert::abi
