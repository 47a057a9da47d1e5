// The questions about a region, whose boundary no eigenvalue may cross.
#pragma once

#include "bounds/bounds.hpp"
#include "gsdpert/regions.hpp"

namespace gsdpert::core {

Count count(Cache& cache, const Uncertainty& uncertainty);

}  // namespace gsdpert::core
