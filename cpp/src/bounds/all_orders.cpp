// Eigenvalue bounds that hold to all orders without Algorithm 1, for the report.
#include "bounds/eigenvalues.hpp"
#include "bounds/enclosure.hpp"
#include "bounds/kinds.hpp"
#include "schur/sphere.hpp"

namespace gsdpert::core {
namespace {

// Dense at first, since a large perturbation isolates its eigenvalues for small factors only.
constexpr std::array<double, 13> kEnlargements{2,  3,   4,     6,      8,      12,    16,
                                               32, 128, 0x1p9, 0x1p14, 0x1p20, 0x1p28};
// A bound this near the first-order one is not worth another enclosure.
constexpr double kCloseEnough = 1.05;

RVector chordal_gaps(const Schur& schur) {
  RVector gaps = RVector::Ones(schur.n());
  for (Index j = 0; j < schur.n(); ++j) {
    const Point point = eigenvalue_point(schur, j);
    for (Index i = 0; i < j; ++i) {
      const double distance = chordal_distance(point, eigenvalue_point(schur, i));
      gaps[i] = std::min(gaps[i], distance);
      gaps[j] = std::min(gaps[j], distance);
    }
  }
  return gaps;
}

// The enclosure sees only the norms of an Entrywise perturbation. But if an eigenvalue stays alone
// in a disc of radius r when the perturbation is multiplied by any complex t with |t| <= k, it is
// analytic in t. By the Schwarz-Pick lemma it then moves by at most its first-order bound, which
// uses the pattern, plus r / k^2 at t = 1.
void narrow_by_pattern(Cache& cache, const Uncertainty& uncertainty, RMatrix& bound) {
  const RVector radii = enclosure_radii(cache, uncertainty.size);
  const RVector gaps = chordal_gaps(cache.schur());
  Bounds sharp;
  bound_eigenvalues_sharply(cache, uncertainty, sharp);
  const RMatrix& first_order = sharp[Field::eigenvalues];
  Flags alone = radii.array() < gaps.array();
  for (const double factor : kEnlargements) {
    if (!(alone && factor * radii.array() < gaps.array() &&
          bound.array() > kCloseEnough * first_order.array())
             .any())
      return;
    PerturbationSize enlarged = uncertainty.size;
    enlarged.a *= factor;
    enlarged.b *= factor;
    alone = enclosure_radii(cache, enlarged).array() < gaps.array();
    const RMatrix remainder =
        enclose_eigenvalues(cache, enlarged)[Field::eigenvalues] / square(factor);
    bound = alone.select(bound.cwiseMin(first_order + remainder), bound);
  }
}

}  // namespace

AllOrders all_orders(Cache& cache, const Uncertainty& given, Wanted wanted, Effort /*effort*/) {
  Uncertainty uncertainty = given;
  uncertainty.set_rounding(cache.problem().backward_error);
  AllOrders result{nonlinear(cache, uncertainty, wanted, {}), linear(cache, uncertainty, wanted)};
  const Bounds discs = eigenvalues_to_all_orders(cache, uncertainty);
  for (const Field field : {Field::eigenvalues, Field::chordal}) {
    if (wanted.any(field)) result.bounds[field] = result.bounds[field].cwiseMin(discs[field]);
  }
  return result;
}

Bounds eigenvalues_to_all_orders(Cache& cache, const Uncertainty& given) {
  Uncertainty uncertainty = given;
  uncertainty.set_rounding(cache.problem().backward_error);
  Bounds bounds = enclose_eigenvalues(cache, uncertainty.size);
  if (uncertainty.entrywise()) narrow_by_pattern(cache, uncertainty, bounds[Field::eigenvalues]);
  return bounds;
}

}  // namespace gsdpert::core
