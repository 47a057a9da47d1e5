// The eigenvalue bounds to all orders that need no Algorithm 1. All of them together take O(n^3).
#pragma once

#include "bounds/discs.hpp"

namespace gsdpert::core {

// From the norms of the perturbation and of the backward error: the enclosure and Bauer-Fike.
Discs normwise_discs(Cache& cache, const PerturbationSize& size);

// From residuals against A and B, entry by entry, with the pattern of the perturbation.
Discs measured_discs(Cache& cache, const Uncertainty& uncertainty);

}  // namespace gsdpert::core
