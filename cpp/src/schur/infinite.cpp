#include "schur/infinite.hpp"

#include "schur/eigenvalue_errors.hpp"
#include "schur/shifted.hpp"
#include "support/execution.hpp"

namespace gsdpert::core {
namespace {

// A member of a ring of m has a first-order error of 1 / m of itself. This is the safety factor.
constexpr double kRingFactor = 4;
// Where the way to infinity is tested, as shares of its length that no other eigenvalue favours.
constexpr std::array<double, 2> kWayPoints{0.23, 0.61};

// Whether the QZ only permuted the pencil, so that every eigenvalue is exact.
bool only_permuted(const Schur& schur, const Pencil& pencil) {
  const auto filled = [](const CMatrix& matrix) { return (matrix.array() != Complex(0)).count(); };
  return filled(schur.U) == schur.n() && filled(schur.V) == schur.n() &&
         filled(schur.T) == filled(pencil.A) && filled(schur.R) == filled(pencil.B) &&
         (schur.R.diagonal().cwiseAbs().array() >= kLeastNormal ||
          schur.R.diagonal().array() == Complex(0))
             .all();
}

// Those whose first-order disc, widened for the largest possible ring, holds infinity.
std::vector<Index> near_infinity(const Schur& schur, const Eigenvectors& vectors,
                                 const PerturbationSize& rounding) {
  std::vector<Index> positions;
  for (Index k = 0; k < schur.n(); ++k) {
    const Point point = eigenvalue_point(schur, k);
    const double push = rounding.largest_change(modulus(point.beta), modulus(point.alpha));
    const double reach = static_cast<double>(schur.n()) * vectors.norm_products[k] * push;
    if (schur.R(k, k) != 0.0 && !(reach < modulus(schur.R(k, k)))) positions.push_back(k);
  }
  return positions;
}

// Leaves out those that are more accurate than a member of a ring of their like could be.
std::vector<Index> unresolved(const Schur& schur, const std::vector<Index>& positions,
                              const RVector& errors) {
  RVector distances(errors.size());  // chordal, from infinity
  std::transform(positions.begin(), positions.end(), distances.begin(),
                 [&](Index k) { return modulus(eigenvalue_point(schur, k).beta); });
  std::vector<Index> left;
  for (Index j = 0; j < errors.size(); ++j) {
    const auto ring = static_cast<double>(
        (distances.array() <= 2 * distances[j] && 2 * distances.array() >= distances[j]).count());
    if (kRingFactor * ring * errors[j] >= 1) left.push_back(positions[static_cast<std::size_t>(j)]);
  }
  return left;
}

// A multiple finite eigenvalue has no first-order disc either, but fails this test.
bool joined_to_infinity(const Schur& schur, Index k, const PerturbationSize& rounding) {
  const Point point = eigenvalue_point(schur, k);
  const double angle = std::atan2(modulus(point.beta), modulus(point.alpha));
  return std::all_of(kWayPoints.begin(), kWayPoints.end(), [&](double share) {
    const double sine = std::sin(share * angle);
    const double cosine = std::cos(share * angle);
    return ShiftedPencil(schur, {cosine * phase(point.alpha), sine * phase(point.beta)})
        .is_singular_within(rounding.largest_change(sine, cosine));
  });
}

}  // namespace

Flags find_infinite(const Schur& schur, const std::optional<Pencil>& pencil,
                    const PerturbationSize& rounding, std::optional<Eigenvectors>& vectors) {
  Flags infinite = schur.R.diagonal().array() == Complex(0);
  if (infinite.all() || !ShiftedPencil(schur, {1, 0}).is_singular_within(rounding.total_b()) ||
      (pencil && only_permuted(schur, *pencil))) {
    return infinite;
  }
  const Eigenvectors& found = vectors.emplace(schur, Partition::singletons(schur.n()));
  std::vector<Index> suspects = near_infinity(schur, found, rounding);
  if (suspects.empty()) return infinite;
  if (pencil) {
    // Beside a Jordan block, the terms of the likely error can cancel for a spurious eigenvalue.
    suspects = unresolved(schur, suspects, estimate_errors(schur, *pencil, found, suspects).worst);
  }
  const auto tests = static_cast<Index>(suspects.size());
  const double squared = power(schur.n(), 2);
  parallel_for({tests, 4 * squared * power(tests, 1), "infinite eigenvalues", 16 * squared},
               [&](Index test) {
                 const Index k = suspects[static_cast<std::size_t>(test)];
                 infinite[k] = joined_to_infinity(schur, k, rounding);
               });
  return infinite;
}

}  // namespace gsdpert::core
