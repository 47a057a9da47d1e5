// The proved error at the binary boundary.
#include "gsdpert/verified.hpp"

#include "abi/state.hpp"
#include "verify/verify.hpp"

namespace gsdpert::abi {

Verified verify(const Analysis& analysis) {
  return analysis.state().run([](core::Cache& cache) {
    const core::Verified& found = core::verify(cache);
    std::vector<Index> labels;
    for (Index k = 0, label = -1; k < cache.n(); ++k) {
      if (found.blocks.begin(k) == k) ++label;
      labels.push_back(label);
    }
    return Verified{to_abi(found.form),
                    to_vector(found.eigenvalues),
                    to_abi(found.error, Fields().set()),
                    to_abi(found.bounds, Fields().set()),
                    found.proved,
                    found.reason,
                    labels,
                    found.inside,
                    found.outside};
  });
}

}  // namespace gsdpert::abi
