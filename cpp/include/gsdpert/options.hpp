// How a pencil is decomposed and analysed.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "gsdpert/types.hpp"

namespace gsdpert {

/// The order of the eigenvalues on the diagonal. Set at most one of region, select, eigenvalues.
struct Order {
  /// A half plane never selects an eigenvalue that rounding cannot tell from infinity.
  std::optional<Region> region;
  /// The circle's radius (default 1) or the line's abscissa (default 0).
  std::optional<double> boundary;
  /// Given all alpha and all beta, which are real and non-negative, says which eigenvalues come
  /// first.
  std::function<std::vector<bool>(const std::vector<Complex>&, const std::vector<Complex>&)> select;
  /// Approximations of all n eigenvalues, in the order wanted.
  std::optional<std::vector<Complex>> eigenvalues;
};

/// A QZ algorithm on column-major n x n arrays: overwrites A with T and B with R, fills U and V,
/// and returns false if it did not converge. It may leave 2 x 2 blocks on the diagonal of T.
using QzFunction = std::function<bool(Index n, Complex* A, Complex* B, Complex* U, Complex* V)>;

/// Called on the caller's thread about 20 times a second during long work; throw to cancel.
/// `stage` is null between named stages.
using Progress = std::function<void(const char* stage, double fraction)>;

struct Options {
  Order order;
  /// Eigenvalues that rounding cannot tell apart are grouped, and so are those within this chordal
  /// distance. std::nullopt groups nothing.
  std::optional<double> clusters = 0.0;
  /// Scale the rows and columns by powers of two first, unless that costs an eigenvalue a digit.
  /// Analysis::scaling says what was done. `qz` then runs on the pencil both ways.
  bool balance = false;
  Method method = Method::automatic;
  std::uint64_t seed = 0;
  /// The probability that any entry of a sampled result is too small.
  double failure_probability = 1e-6;
  /// Threads; 0 is the CPUs this process may use. Results do not depend on it.
  int workers = 0;
  /// Needed to start from (A, B), and for `actual`.
  QzFunction qz;
  Progress progress;
  /// Like `balance`, but only if that gives better bounds. It leaves given factors alone.
  bool auto_balance = false;
};

}  // namespace gsdpert
