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
  /// The unit roundoff with which they were made. If absent it is read from their entries, and is
  /// at least `stored`, that of the type they came in.
  std::optional<double> precision = std::nullopt;
  double stored = 0;
};

struct CheckedFactors {
  Schur schur;
  double precision = 0;
  bool had_blocks = false;
};

/// Checks a caller's factors and makes their 2 x 2 blocks triangular.
GSDPERT_API CheckedFactors triangularize(const Factors& factors, const Options& options);

/// Throws std::invalid_argument unless the factors fit their pencil, naming a convention that does.
GSDPERT_API void require_fit(const Factors& factors, const Options& options);

/// The ordered factors and the number selected, without the work that only an analysis needs.
GSDPERT_API std::pair<Schur, std::optional<Index>> decompose(View A, View B,
                                                             const Options& options);

/// The unit roundoff of the factors of an analysis.
GSDPERT_API double precision(const Analysis& analysis);

/// alpha / beta; infinite, never NaN, where beta is zero.
GSDPERT_API Complex eigenvalue(Complex alpha, Complex beta);

}  // namespace gsdpert::abi
