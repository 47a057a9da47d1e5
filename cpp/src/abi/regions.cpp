// The questions about a region at the binary boundary.
#include "bounds/regions.hpp"

#include "abi/state.hpp"

namespace gsdpert::abi {

Count count(const Analysis& analysis, const Perturbation& perturbation) {
  return analysis.state().run(perturbation, core::count);
}

Census census(const Analysis& analysis, const Perturbation& perturbation) {
  return analysis.state().run(perturbation, core::census);
}

MatrixPair crossing(const Analysis& analysis, const Perturbation& perturbation) {
  const core::Crossing found = analysis.state().run(perturbation, core::crossing);
  if (std::isinf(found.multiple)) {
    throw std::invalid_argument(
        "no multiple of this perturbation was found that puts an eigenvalue on the boundary");
  }
  return {to_array(found.change.A), to_array(found.change.B)};
}

Solution solution(const Analysis& analysis, const Perturbation& perturbation,
                  const States& states) {
  const core::Graph graph = analysis.state().run(
      perturbation, [&](core::Cache& cache, const core::Uncertainty& uncertainty) {
        return core::solution(cache, uncertainty, states);
      });
  return {graph.X ? std::optional(to_array(*graph.X)) : std::nullopt,
          to_array(graph.bound),
          to_array(graph.estimate),
          graph.certain,
          graph.real,
          graph.states};
}

}  // namespace gsdpert::abi
