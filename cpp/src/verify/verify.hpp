// The true error of a decomposition, proved: Newton's method on accurate residuals, then the proof
// of docs/mathematics/proof.md.
#pragma once

#include <string>

#include "bounds/bounds.hpp"

namespace gsdpert::core {

// As gsdpert::Verified. `form` is normalized; the rest is in the caller's scale.
struct Verified {
  Schur form;
  CVector eigenvalues;
  Bounds error, bounds;
  bool proved = false;
  std::string reason;
  Partition blocks;
  std::optional<Index> inside, outside;
};

// Kept in the cache. Throws std::invalid_argument if A and B are not known.
const Verified& verify(Cache& cache);

}  // namespace gsdpert::core
