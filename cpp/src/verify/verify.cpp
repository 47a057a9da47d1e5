#include "verify/verify.hpp"

#include "schur/ordering.hpp"
#include "support/machine.hpp"
#include "verify/proof_environment.hpp"
#include "verify/proof_figures.hpp"
#include "verify/search.hpp"

namespace gsdpert::core {
namespace refinement {
namespace {

// About the peak of memory in complex matrices of order n, at the first precision.
constexpr double kMatricesHeld = 128;

Verified unproved(const Problem& problem, const Order& order, const char* reason) {
  Verified result;
  result.form = problem.schur;
  result.eigenvalues = proof::shown_eigenvalues(problem.schur);
  result.error = trivial_bounds(problem.schur.n(), Wanted(abi::Fields().set()));
  result.bounds = result.error;
  result.reason = reason;
  result.blocks = problem.clusters;
  if (order.region) result.inside = result.outside = 0;
  return result;
}

// An eigenvalue between two members of a cluster shares their block, where its disc is wider than
// it need be. A copy of the factors with the clusters gathered gives it a block of its own.
void sharpen_enclosed_eigenvalues(const Problem& problem, const Pencil& pencil, Indices rank,
                                  proof::ExactForm& form) {
  if (std::is_sorted(rank.begin(), rank.end())) return;
  Schur gathered = problem.schur;
  try {
    sort_diagonal(gathered, rank);
  } catch (const DecompositionError&) {
    return;
  }
  const Outcome second = search(pencil, problem.underflow, gathered);
  if (!second.form) return;
  for (const proof::Enclosure& disc : second.form->eigenvalues) {
    proof::sharpen(form.eigenvalues, disc);
  }
}

// Whether the disc at position k is small beside its distance from the other groups, or from zero
// if there are none. The centre of a wider one says less than the QZ's own values.
bool is_narrow(const Schur& given, const Indices& labels, Index k, const proof::Enclosure& exact) {
  const proof::Disc disc = exact.disc();
  const Point centre = exact.inverted ? on_sphere(1, disc.mid) : on_sphere(disc.mid, 1);
  double gap = kInfinity;
  for (Index j = 0; j < given.n(); ++j) {
    if (labels[j] == labels[k]) continue;
    gap = std::min(gap, chordal_distance(centre, eigenvalue_point(given, j)));
  }
  return 4 * disc.rad <=
         (gap < kInfinity ? gap * (1 + squared_modulus(disc.mid)) : modulus(disc.mid));
}

CVector refined_eigenvalues(const Schur& given, const proof::ExactForm& form,
                            const Outcome& outcome) {
  CVector values = proof::shown_eigenvalues(given);
  for (Index k = 0; k < given.n(); ++k) {
    const proof::Enclosure& exact = form.eigenvalues[static_cast<std::size_t>(k)];
    const proof::Disc disc = exact.disc();
    const bool alone = (outcome.labels.array() == outcome.labels[k]).count() == 1;

    const bool has_digits = disc.rad <= 0x1p-26 * modulus(disc.mid);
    if (!alone && !has_digits &&
        !(outcome.groups_are_clusters && is_narrow(given, outcome.labels, k, exact))) {
      continue;
    }
    const Complex centre = proof::below(disc) > 0 ? disc.mid : 0;
    values[k] = exact.inverted ? quotient(1, centre, given.scales.exponent())
                               : times_power_of_two(centre, given.scales.exponent());
    if (std::isinf(modulus(values[k]))) values[k] = kInfinity;
  }
  return values;
}

Verified refine_and_prove(const Problem& problem, const Pencil& pencil, const Order& order) {
  if (!proof::arithmetic_is_standard()) {
    return unproved(problem, order,
                    "the arithmetic is not strict IEEE 754 with rounding to nearest");
  }
  if (problem.schur.n() == 0) {
    Verified empty = unproved(problem, order, "");
    empty.proved = true;
    return empty;
  }
  require_memory(kMatricesHeld * sizeof(Complex) * power(problem.schur.n(), 2), "the proof",
                 "the other bounds need less");
  Outcome outcome = search(pencil, problem.underflow, problem.schur);
  if (!outcome.form) return unproved(problem, order, outcome.reason);
  proof::ExactForm& form = *outcome.form;
  sharpen_enclosed_eigenvalues(problem, pencil, outcome.labels, form);
  Verified result =
      proof::figures(problem, order, form, refined_eigenvalues(problem.schur, form, outcome));
  result.error.provenance.iterations = outcome.steps;
  return result;
}

}  // namespace
}  // namespace refinement

const Verified& verify(Cache& cache) {
  const std::optional<Pencil>& known = cache.problem().pencil;
  if (!known) {
    throw std::invalid_argument(
        "verify needs A and B as well as the factors: use analyze(A, B, factors=schur)");
  }
  const Pencil& pencil = *known;
  return cache.piece<Verified>([&] {
    Verified result = refinement::refine_and_prove(cache.problem(), pencil, cache.options().order);
    result.error.provenance.converged = result.proved;
    result.bounds.provenance = result.error.provenance;
    return result;
  });
}

}  // namespace gsdpert::core
