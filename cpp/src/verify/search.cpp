#include "verify/search.hpp"

#include "schur/sphere.hpp"
#include "support/dense.hpp"
#include "verify/groups.hpp"
#include "verify/newton.hpp"

namespace gsdpert::core::refinement {
namespace {

constexpr int kMostSteps = 12;  // at one precision
constexpr int kMostPrecisions = 8;
constexpr double kFinerPrecision = 0x1p-40;

// How eagerly eigenvalues are grouped, from the first attempt to the last. Past the first two the
// residual is taken to be as large in every entry as in its largest.
struct Grouping {
  double caution;
  bool normwise;
};
constexpr std::array<Grouping, 6> kGroupings{
    {{8, false}, {0x1p8, false}, {8, true}, {0x1p12, true}, {0x1p24, true}, {0x1p36, true}}};

bool is_lost_in_radius(const proof::Ball& defect) {
  return (defect.mid.cwiseAbs2().array() <= defect.rad.array().square()).all();
}

// The proof magnifies the residual of a dense random pencil about 4 n^5 times, and should end well
// below u. Small diagonal entries need as many more digits.
proof::Tolerances first_tolerances(const Schur& schur) {
  double shortest = 1;
  for (Index k = 0; k < schur.n(); ++k) {
    shortest = std::min(shortest, length_of(schur.T(k, k), schur.R(k, k)));
  }
  const Index n = schur.n();
  const double factor = std::clamp(256 * static_cast<double>(n) * shortest, 0x1p-100, 1.0);
  int slices = 2;
  while (proof::tolerance_of_slices(n, slices) * power(n, 5) > kRoundoff / 0x1p14) ++slices;
  return {factor * proof::tolerance_of_slices(n, slices),
          factor * proof::tolerance_of_slices(n, 2)};
}

// A candidate with its defects, and the steps that led to it.
class Iterate {
 public:
  Iterate(const Pencil& pencil, double underflow, const Schur& given)
      : pencil_(pencil),
        underflow_(underflow),
        given_(given),
        tolerances_(first_tolerances(given)),
        candidate_(pencil, underflow, given, tolerances_),
        defects_(candidate_.defects()) {}

  [[nodiscard]] const proof::Candidate& candidate() const { return candidate_; }
  [[nodiscard]] const proof::Defects& defects() const { return defects_; }
  [[nodiscard]] int steps() const { return steps_; }

  // Steps until the defects are lost in their own uncertainty. False if the steps diverge.
  bool converge(const Partition& blocks) {
    double previous = kInfinity;
    for (int step = 0, setbacks = 0; step < kMostSteps && setbacks < 3; ++step) {
      const proof::Correction correction = newton_step(candidate_, defects_, blocks);
      const double size = correction.unitary[kX].norm() + correction.unitary[kY].norm();
      if (!(size < 1)) return false;
      candidate_.correct(correction);
      defects_ = candidate_.defects();
      ++steps_;
      if (has_converged()) break;
      if (size > previous / 2) ++setbacks;
      previous = size;
    }
    return true;
  }

  // The same factors, with more accurate defects. The corrections are packed into few terms.
  void raise_precision() {
    tolerances_ = {tolerances_.residual * kFinerPrecision, tolerances_.gram * kFinerPrecision};
    std::vector<proof::Correction> packed;
    const auto pack = [&](const proof::Expansion& terms, auto member, PairIndex half) {
      proof::Expansion changes = proof::distilled({terms.begin() + 1, terms.end()});
      const auto words = static_cast<std::size_t>(std::ilogb(tolerances_.residual) / -50);
      packed.resize(std::min(changes.size(), words));
      for (std::size_t k = 0; k < packed.size(); ++k) (packed[k].*member)[half] = changes[k];
    };
    for (const PairIndex half : kPairIndices) {
      pack(candidate_.unitary(half), &proof::Correction::unitary, half);
      pack(candidate_.triangle(half), &proof::Correction::triangle, half);
    }
    candidate_ = proof::Candidate(pencil_, underflow_, given_, tolerances_);
    for (const proof::Correction& correction : packed) candidate_.correct(correction);
    defects_ = candidate_.defects();
  }

  [[nodiscard]] Pair<CMatrix> triangles() const {
    return {rounded(candidate_.triangle(kF)).triangularView<Eigen::Upper>(),
            rounded(candidate_.triangle(kG)).triangularView<Eigen::Upper>()};
  }

 private:
  [[nodiscard]] bool has_converged() const {
    return std::all_of(kPairIndices.begin(), kPairIndices.end(), [&](PairIndex half) {
      return is_lost_in_radius(defects_.residual[half]) && is_lost_in_radius(defects_.gram[half]);
    });
  }

  const Pencil& pencil_;
  double underflow_;
  const Schur& given_;
  proof::Tolerances tolerances_;
  proof::Candidate candidate_;
  proof::Defects defects_;
  int steps_ = 0;
};

// Whether the radius adds at most 3% to two thirds of the errors that are above u^2.
bool is_sharp(const proof::LongBall& refined, const CMatrix& given, double radius) {
  const RMatrix squares = (refined.head - given + refined.tail.mid).cwiseAbs2();
  const Index counted = (squares.array() > square(square(kRoundoff))).count();
  const Index sharp = (squares.array() > square(std::max(32 * radius, square(kRoundoff)))).count();
  return 3 * sharp >= 2 * counted && radius <= kRoundoff / 1024;
}

bool factors_are_sharp(const Schur& given, const proof::ExactForm& form) {
  return is_sharp(form.unitary[kX], given.U, form.unitary_radius[kX]) &&
         is_sharp(form.unitary[kY], given.V, form.unitary_radius[kY]) &&
         is_sharp(form.triangle[kF], given.T, form.triangle_radius[kF]) &&
         is_sharp(form.triangle[kG], given.R, form.triangle_radius[kG]);
}

// A simple eigenvalue that may have two digits right is wanted to a fraction of its last place.
bool eigenvalues_are_sharp(const Schur& given, const proof::ExactForm& form) {
  for (Index k = 0; k < given.n(); ++k) {
    if (form.blocks.size(k) > 1 || given.T(k, k) == 0.0 || given.R(k, k) == 0.0) continue;
    const proof::Enclosure& exact = form.eigenvalues[static_cast<std::size_t>(k)];
    const Complex value = exact.inverted ? quotient(given.R(k, k), given.T(k, k))
                                         : quotient(given.T(k, k), given.R(k, k));
    const double radius = exact.offset.rad;
    const bool has_digits = modulus(value - exact.disc().mid) <= radius + modulus(value) / 100;
    if (has_digits && radius > kRoundoff / 64 * modulus(value)) return false;
  }
  return true;
}

Outcome with_groups(const Schur& given, Iterate iterate, const proof::Bases& first_bases) {
  Outcome best;
  best.labels = first_bases.labels;
  best.reason = "the eigenvalues are too ill conditioned to be enclosed";
  const Partition blocks(best.labels);
  const auto prove = [&](const proof::Bases& bases) {
    return proof::prove_form(iterate.candidate(), iterate.defects(), bases);
  };
  // Each precision costs more than the last, which only a small pencil affords on mere hope.
  const int most_failures = given.n() <= 32 ? 6 : 3;
  for (int round = 0, failures = 0; round < kMostPrecisions && failures < most_failures; ++round) {
    if (round > 0) iterate.raise_precision();
    if (!iterate.converge(blocks)) {
      best.reason = "Newton's method diverges from these factors";
      break;
    }
    // The bases of the given factors serve, unless those have moved far.
    auto form = round == 0 ? prove(first_bases) : std::nullopt;
    if (!form) form = prove(bases_of(iterate.triangles(), best.labels));
    if (!form) {
      ++failures;
      continue;
    }
    const bool stalled =
        best.form && 16 * form->triangle_radius[kF] > best.form->triangle_radius[kF];
    const bool done =
        (stalled || factors_are_sharp(given, *form)) && eigenvalues_are_sharp(given, *form);
    best.form = std::move(form);
    best.steps = iterate.steps();
    if (done) break;
  }
  return best;
}

}  // namespace

Outcome search(const Pencil& pencil, double underflow, const Schur& given) {
  const Index n = given.n();
  const Iterate start(pencil, underflow, given);
  Pair<RMatrix> change;
  for (const PairIndex half : kPairIndices) {
    change[half] = moduli(adjoint_product(given.U, start.defects().residual[half].mid));
  }
  Outcome outcome;
  Indices labels = Indices::LinSpaced(n, 0, n - 1);
  for (const Grouping& grouping : kGroupings) {
    for (RMatrix& entries : change) {
      const double least = kRoundoff / static_cast<double>(n);
      if (grouping.normwise) entries.setConstant(std::max(entries.maxCoeff(), least));
    }
    const proof::Bases bases = join_groups({given.T, given.R}, change, grouping.caution, labels);
    if (outcome.labels.size() > 0 && bases.labels == labels) continue;
    labels = bases.labels;
    outcome = with_groups(given, start, bases);
    outcome.groups_are_clusters = &grouping == &kGroupings.front();
    if (outcome.form) break;
  }
  return outcome;
}

}  // namespace gsdpert::core::refinement
