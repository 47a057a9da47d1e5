// Whether balancing did good, judged from the QZ of the pencil as given and the QZ of the balanced.
#pragma once

#include "schur/problem.hpp"

namespace gsdpert::core {

// False if an eigenvalue that `plain` resolves is a digit worse in `balanced`. With `must_gain`,
// also unless the residuals of `balanced` promise better bounds. Both need only schur and pencil.
bool balancing_helps(const Problem& plain, const Problem& balanced, bool must_gain);

}  // namespace gsdpert::core
