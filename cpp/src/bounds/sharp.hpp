// The sharp bounds for callers that must stay certain.
#pragma once

#include "bounds/kinds.hpp"

namespace gsdpert::core {

// As sharp(), but an angle takes Sun's s only where that is proved.
Bounds sharp_without_random_starts(Cache& cache, const Uncertainty& uncertainty, Wanted wanted);

}  // namespace gsdpert::core
