// What the staircase finds out about a singular or rectangular pencil, and its binary boundary.
#pragma once

#include "gsdpert/abi.hpp"

namespace gsdpert {

/// Sizes are relative to A and B, each scaled to a Frobenius norm of 1.
struct KroneckerStructure {
  /// The normal rank: that of A - zB for all but finitely many z.
  Index rank = 0;
  /// The minimal indices, in rising order.
  std::vector<Index> column_indices, row_indices;
  /// Singular values up to this counted as zero; by default, on the first stair.
  double tolerance = 0;
  /// The Frobenius norm of all that was set to zero.
  double distance = 0;
  /// The least ratio of a singular value kept to one dropped; infinite if only zeros were dropped.
  double gap = 0;
  /// Whether a rank decision could well have gone the other way. Python warns of it.
  bool close = false;
};

namespace abi {

struct RegularPart {
  KroneckerStructure structure;
  Array<Complex> A, B, left, right;
};

GSDPERT_API RegularPart regular_part(View A, View B, std::optional<double> tolerance,
                                     const Progress& progress);

}  // namespace abi
}  // namespace gsdpert
