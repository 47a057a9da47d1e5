#include "resolvent/envelope.hpp"

#include "support/dense.hpp"
#include "support/execution.hpp"

namespace gsdpert::core {
namespace {

// The value of rho(h |C B|) that is aimed at, and the largest that is accepted.
constexpr double kAimedStep = 0.3, kLongestStep = 0.45;
// Halving stops once the margin is this share of that at a single point.
constexpr double kEntrywiseShare = 0.85, kNormwiseShare = 0.98;
// Whatever the budget, a contour that needs more discs for each eigenvalue is given up.
constexpr double kMostDiscsPerEigenvalue = 200;
// Patches beyond this are computed again when they are needed.
constexpr double kKeptPatchBytes = 6e7;

Patch make_patch(const StoredPencil& stored, Disc disc) {
  checkpoint();
  const Index n = stored.n();
  Patch patch{disc, stored.resolvent(disc.centre), {}};
  if (!patch.centre.allFinite()) return patch;
  const CMatrix CB = stored.factors[kG].after(patch.centre);
  const RMatrix drift = disc.radius * moduli(CB);
  patch.step = perron_bound(n, [&](const RVector& v) { return RVector(drift * v); });
  if (!(patch.step < 1)) return patch;
  const RMatrix sizes = moduli(patch.centre);
  const RMatrix residual =
      moduli(disc.centre * CB - stored.factors[kF].after(patch.centre) - CMatrix::Identity(n, n));
  const RMatrix rounding = stored.rounding[kF] + disc.largest_modulus() * stored.rounding[kG];
  patch.Z = neumann_bound(drift + residual + upper_product(sizes, rounding), sizes);
  return patch;
}

// 1 / rho(Z G), or 1 / (|Z| |D|) for a normwise size. It need not be exact beyond `enough`.
double margin_of(const RMatrix& Z, const Tolerance& tolerance, double reach, double enough) {
  if (!tolerance.entries) {
    const double size = tolerance.norm_at(reach);
    return 1 / or_infinity(size * nonnegative_norm(Z, 1 / (size * enough)));
  }
  const RMatrix G = tolerance.entries_at(reach);
  const auto apply = [&](const RVector& v) {
    const RVector pushed = (G * v).array() + square(kLeastBound);
    return RVector(Z * pushed);
  };
  return 1 / perron_bound(Z.rows(), apply, 1 / enough);
}

}  // namespace

Envelope::Envelope(const StoredPencil& stored, const Contour& contour, CVector eigenvalues)
    : stored_(stored),
      contour_(contour),
      eigenvalues_(std::move(eigenvalues)),
      uncovered_(contour.arcs()) {}

std::shared_ptr<const Patch> Envelope::patch(const Arc& arc) {
  const Disc disc = arc.disc();
  const std::array<double, 3> key{disc.centre.real(), disc.centre.imag(), disc.radius};
  if (const auto found = kept_.find(key); found != kept_.end()) return found->second;
  auto made = std::make_shared<const Patch>(make_patch(stored_, disc));
  if (static_cast<double>(kept_.size()) * 24 * power(stored_.n() + 4, 2) < kKeptPatchBytes) {
    kept_.emplace(key, made);
  }
  return made;
}

// Tries one disc at the start of what is not yet covered.
void Envelope::advance() {
  Arc& rest = uncovered_.back();
  const double distance =
      std::min(distance_to(eigenvalues_, rest.at(rest.begin)), 2 * contour_.circle.radius);
  const Arc arc = rest.head(2 * kAimedStep * distance / slowness_);
  const std::shared_ptr<const Patch> tried = patch(arc);
  spent_ += patch_cost();
  const double seen = tried->step / tried->disc.radius * distance;
  if (tried->Z && tried->step <= kLongestStep && arc.end > arc.begin) {
    arcs_.push_back(arc);
    slowness_ = std::max({seen, slowness_ / 2, 0.7});
    rest.begin = arc.end;
    if (rest.begin == rest.end) uncovered_.pop_back();
  } else {
    // If a short step fails, rounding is to blame, and a shorter one would fail too.
    failed_ =
        !(tried->step > kAimedStep / 8 && std::isfinite(seen)) || arc.length() < tried->disc.radius;
    slowness_ = std::max(seen, 4 * kAimedStep * distance / arc.length());
  }
}

double Envelope::limited(double budget) const {
  return std::min(budget, kMostDiscsPerEigenvalue * power(stored_.n() + 4, 1) * patch_cost());
}

bool Envelope::covers(double budget) {
  budget = limited(budget);
  // No more can be hoped for than that rho(|C B|) is that of C B.
  if (!cut_by_distance(contour_, eigenvalues_, 2 * kAimedStep, budget / patch_cost())) return false;
  while (!uncovered_.empty() && !failed_ && spent_ < budget) advance();
  return uncovered_.empty() && spent_ < budget + patch_cost();
}

double Envelope::margin(const Tolerance& tolerance, double budget, double enough) {
  assert(uncovered_.empty());
  if (tolerance.is_zero()) return kInfinity;
  std::multimap<double, Arc> parts;
  double at_a_point = kInfinity;
  const double share = tolerance.entries ? kEntrywiseShare : kNormwiseShare;
  const auto add = [&](const Arc& arc, double known) {
    const std::shared_ptr<const Patch> found = patch(arc);
    const double reach = found->disc.largest_modulus();
    const double own = found->Z ? margin_of(*found->Z, tolerance, reach, enough) : 0;
    parts.emplace(std::max(known, own), arc);
  };
  for (const Arc& arc : arcs_) add(arc, 0);
  for (budget = limited(budget);; budget -= 2 * patch_cost()) {
    const double least = parts.begin()->first;
    const Arc arc = parts.begin()->second;
    if (least >= enough || budget < 2 * patch_cost()) return least;
    const std::shared_ptr<const Patch> worst = patch(arc);
    at_a_point = std::min(at_a_point, margin_of(moduli(worst->centre), tolerance,
                                                modulus(worst->disc.centre), kInfinity));
    const bool could_be_certain = least <= 1 && at_a_point > 1;
    if ((least >= share * at_a_point && !could_be_certain) || worst->step < 1e-4) {
      return least;
    }
    parts.erase(parts.begin());
    const double middle = (arc.begin + arc.end) / 2;
    add(arc.part(arc.begin, middle), least);
    add(arc.part(middle, arc.end), least);
  }
}

}  // namespace gsdpert::core
