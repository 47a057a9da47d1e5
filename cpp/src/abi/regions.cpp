// The questions about a region at the binary boundary.
#include "bounds/regions.hpp"

#include "abi/state.hpp"

namespace gsdpert::abi {

Count count(const Analysis& analysis, const Perturbation& perturbation) {
  return analysis.state().run(perturbation, core::count);
}

}  // namespace gsdpert::abi
