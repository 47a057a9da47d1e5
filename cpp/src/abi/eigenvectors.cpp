// The eigenvectors at the binary boundary.
#include "gsdpert/eigenvectors.hpp"

#include "abi/state.hpp"
#include "bounds/eigenvector_angles.hpp"

namespace gsdpert::abi {

Eigenvectors eigenvectors(const Analysis& analysis, const Perturbation& perturbation) {
  const auto [vectors, angles] = analysis.state().run(perturbation, core::eigenvector_angles);
  return {to_array(vectors[core::kY]), to_array(vectors[core::kX]), to_vector(angles[core::kY]),
          to_vector(angles[core::kX])};
}

}  // namespace gsdpert::abi
