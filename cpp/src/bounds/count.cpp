// Whether the number of eigenvalues in a region can change.
#include "bounds/regions.hpp"
#include "resolvent/boundary.hpp"
#include "support/assignment.hpp"

namespace gsdpert::core {
namespace {

// QZ cannot tell infinity from a huge eigenvalue on either side of a line. The zeros of B can,
// and a null vector for each also rules out Jordan chains, along which the resolvent is unbounded.
bool zeros_prove_infinite(const std::optional<Pencil>& pencil, Index eigenvalues) {
  return eigenvalues == 0 ||
         (pencil && pencil->B.rows() - structural_rank(pencil->B) >= eigenvalues);
}

}  // namespace

Count count(Cache& cache, const Uncertainty& uncertainty) {
  if (!cache.options().order.region) {
    throw std::invalid_argument("count needs order to be iuc, ouc, lhp or rhp");
  }
  const BoundaryResolvent& boundary = cache.piece<BoundaryResolvent>(
      [&] { return BoundaryResolvent(cache.schur(), cache.options().order); });
  double margin = boundary.margin(uncertainty.size);
  if (margin > 0 &&
      !zeros_prove_infinite(cache.problem().pencil, boundary.infinite_eigenvalues())) {
    margin = 0;
  }
  if (uncertainty.rounding.a == 0 && uncertainty.rounding.b == 0) {
    // The margin is about the caller's pencil, so rounding takes its share first. Even if B is
    // exact, QZ has rounded it, and may have brought an infinite eigenvalue to either side.
    const PerturbationSize rounding = cache.problem().backward_error.size(cache.schur().scales);
    const double remaining = 1 - 1 / boundary.margin_of_finite_eigenvalues(rounding);
    margin = remaining > 0 ? margin * remaining : 0;
  }
  return {cache.problem().selected.value_or(0), margin > 1, margin};
}

}  // namespace gsdpert::core
