// The assessment and the digits at the binary boundary.
#include "bounds/assessment.hpp"

#include "abi/state.hpp"

namespace gsdpert::abi {

double trusted_digits(Complex value, double bound) {
  return core::ErrorDisc{value, bound}.digits();
}

Assessment assess(const Analysis& analysis, const Perturbation& perturbation, bool crossing) {
  return analysis.state().run([&](core::Cache& cache) {
    core::Assessment found = core::assess(cache, perturbation, crossing);
    Assessment result;
    result.bounds = to_abi(std::move(found.bounds), core::assessed_fields());
    result.estimates = to_abi(std::move(found.estimates), core::assessed_fields());
    static_cast<Findings&>(result) = static_cast<const Findings&>(found);
    return result;
  });
}

Accuracy accuracy(const std::vector<Complex>& eigenvalues, const std::vector<double>& radii,
                  const std::vector<double>& chordal, const std::vector<bool>& near_zero,
                  const std::vector<bool>& near_infinity) {
  const std::size_t n = eigenvalues.size();
  if (radii.size() != n || chordal.size() != n || near_zero.size() != near_infinity.size() ||
      (!near_zero.empty() && near_zero.size() != n)) {
    throw std::invalid_argument("there must be one disc for each eigenvalue");
  }
  std::vector<core::ErrorDisc> discs(n);
  for (std::size_t k = 0; k < n; ++k) discs[k] = {eigenvalues[k], radii[k], chordal[k]};
  return near_zero.empty() ? core::accuracy(discs, discs)
                           : core::accuracy(discs, near_zero, near_infinity);
}

}  // namespace gsdpert::abi
