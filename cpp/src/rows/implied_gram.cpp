#include "rows/implied_gram.hpp"

#include "support/kernels.hpp"

namespace gsdpert::core {
namespace {

// These steer the search, and no bound rests on them.
constexpr double kTrialTolerance = 1e-11;   // t exceeds the Ritz value by this share of it,
constexpr double kTrialErrorShare = 0.125;  // and by this share of the error, which is added anyway
constexpr double kDeflationShift = 0.01;    // delta over t
constexpr double kSettledAllowance = 0.8;   // nu over t, from which Cholesky is tried
constexpr double kRowsPerStep = 60;  // the trace is waited for one step for every so many rows
constexpr Index kStepsAfterFailure = 6;
constexpr int kFactorizations = 2;

double krylov_norm(const ComplexLanes* a, Index strips) {
  RealLanes sum{};
  for (Index s = 0; s < strips; ++s) sum += squared_modulus(a[s]);
  return std::sqrt(sum.sum());
}

}  // namespace

// The leading eigenvectors tend to lie where the diagonal is large.
void KrylovSpace::start(const ImpliedGram& gram) {
  const Index m = gram.inner->n();
  gram_ = gram;
  strips_ = strip_count(m);
  steps_ = 0;
  exhausted_ = false;
  top_ = TopEigenvalue(m, Accuracy{kTrialTolerance, kMaxSteps});
  vectors_.resize((kMaxSteps + 1) * strips_);
  images_.resize(kMaxSteps * strips_);
  vectors_[strips_ - 1] = {};
  for (Index u = 0; u < m; ++u)
    vectors_[u / kLanes].set_lane(u % kLanes,
                                  start_entry(u) * square(gram.diagonal[u] / gram.trace));
  const RealLanes scale = broadcast(1 / krylov_norm(vectors_.data(), strips_));
  for (Index s = 0; s < strips_; ++s) vectors_[s] = scale * vectors_[s];
}

void KrylovSpace::finish_step() {
  ComplexLanes* const next = product();
  const Index strips = strips_;
  const auto remove = [&](Index k) {
    const ComplexLanes* const old = &vectors_[k * strips];
    const Complex share = inner_product_of_strips(old, next, strips);
    const ComplexLanes factor = broadcast(share);
    for (Index s = 0; s < strips; ++s) next[s] = minus_product(next[s], factor, old[s]);
    return share.real();
  };
  if (steps_ > 0) remove(steps_ - 1);
  const double alpha = remove(steps_);
  const double rough = krylov_norm(next, strips);
  for (Index k = 0; k <= steps_; ++k) remove(k);
  const double beta = krylov_norm(next, strips);
  // What the second pass shortens was rounding alone, and cannot be made orthogonal.
  exhausted_ = !(beta > rough / 2 && beta > kRoundoff * gram_.trace);
  if (!exhausted_) {
    for (Index s = 0; s < strips; ++s) next[s] = broadcast(1 / beta) * next[s];
  }
  alphas_[steps_] = alpha;
  betas_[steps_++] = beta;
  top_.extend(alpha, beta);
  assess();
}

// 1 / ((shift I + sign T)^-1)_kk, or 0 if that matrix is not positive definite.
double KrylovSpace::last_pivot(double sign, double shift) const {
  double pivot = 0;
  for (Index k = 0; k < steps_; ++k) {
    pivot = shift + sign * alphas_[k] - (k > 0 ? square(betas_[k - 1]) / pivot : 0);
    if (!(pivot > 0)) return 0;
  }
  return pivot;
}

double KrylovSpace::shift() const { return kDeflationShift * trial_; }

void KrylovSpace::assess() {
  trial_ = top_.estimate() * (1 + kTrialTolerance) + kTrialErrorShare * gram_.error;
  const double coupling = square(betas_[steps_ - 1]);
  const double room = trial_ - coupling / last_pivot(-1, trial_);
  allowance_ = room - coupling / last_pivot(1, shift());
  double tail = gram_.trace + power(steps_ + 2, 1) * gram_.error;
  for (Index k = 0; k < steps_; ++k) tail -= alphas_[k];
  excess_ = or_infinity(tail - room);
  gain_ = std::clamp(alphas_[steps_ - 1], kRoundoff * gram_.trace, gram_.trace);
}

// An error in the k columns of G V enters N divided by sqrt(delta), and times |N|^(1/2).
double KrylovSpace::slack() const {
  return 4 * gram_.error * std::sqrt(power(steps_, 1) * (1 + gram_.trace / shift()));
}

// Y = S B^H V L^-T, for the bidiagonal Cholesky factor L of T + delta I.
void KrylovSpace::deflation(ComplexLanes* out, Index stride) const {
  const RealLanes scale = broadcast(1 / std::sqrt(allowance_));
  double pivot = 0;
  for (Index k = 0; k < steps_; ++k) {
    const double below = k > 0 ? betas_[k - 1] / pivot : 0;
    pivot = std::sqrt(alphas_[k] + shift() - square(below));
    for (Index s = 0; s < strips_; ++s) {
      ComplexLanes entry = scale * conjugate(images_[k * strips_ + s]);
      if (k > 0) entry = entry - broadcast(below) * out[s * stride + k - 1];
      out[s * stride + k] = broadcast(1 / pivot) * entry;
    }
  }
}

// False if no process can go on.
bool ImpliedEigenvalues::step(const OuterBasis& outer, Index count) {
  const Index strips = strip_count(m_);
  Pair<KrylovSpace*> going{};
  Pair<OuterBasis::Mapped> down{}, up{};
  Index live = 0;
  for (Index k = 0; k < count; ++k) {
    KrylovSpace& space = spaces_[k];
    if (!space.can_go_on() || (space.steps() > 0 && space.steps_to_trace_proof() == 0)) continue;
    down[live] = {space.vector(), &turned_[live * strips]};
    up[live] = {space.image(), space.product()};
    going[live++] = &space;
  }
  if (live == 0) return false;
  outer.apply_adjoint(m_, live, down);
  for (Index k = 0; k < live; ++k)
    going[k]->gram().inner->apply(down[k].out, going[k]->image(), partial_.data());
  outer.apply(m_, live, up);
  for (Index k = 0; k < live; ++k) going[k]->finish_step();
  return true;
}

// The share of the identity that rounding may take from the test. Entry (u, v) of the matrix errs
// by a multiple of d_u d_v, in the metric, in the sum and in the factorization, and B takes that to
// at most the same multiple of (sum of d_u |column u of B|)^2.
double ImpliedEigenvalues::margin(const OuterBasis& outer,
                                  const std::vector<KrylovSpace*>& open) const {
  Index rank = 0;
  double slack = 0, size = 0;
  for (const KrylovSpace* space : open) {
    rank += space->steps();
    slack += 2 * space->slack() / space->allowance();
  }
  for (Index u = 0; u < m_; ++u) {
    double squared = outer.metric().diagonal(u);
    for (const KrylovSpace* space : open)
      squared += std::abs(space->gram().inner->diagonal(u)) / space->allowance();
    for (Index k = 0; k < rank; ++k)
      squared += squared_modulus(deflation_[u / kLanes * rank + k].lane(u % kLanes));
    size += outer.column_norm(u) * std::sqrt(squared);
  }
  return slack + 4 * cholesky_rounding(m_ + rank) * square(size);
}

bool ImpliedEigenvalues::remainders_are_small(const OuterBasis& outer,
                                              const std::vector<KrylovSpace*>& open) {
  Index rank = 0;
  for (const KrylovSpace* space : open) {
    if (!(space->allowance() > 0)) return false;
    rank += space->steps();
  }
  deflation_.resize(strip_count(m_) * rank);
  Index column = 0;
  for (const KrylovSpace* space : open) {
    space->deflation(&deflation_[column], rank);
    column += space->steps();
  }
  const double level = 1 - margin(outer, open);
  if (!(level > 0.5)) return false;

  const KrylovSpace &first = *open.front(), &second = *open.back();
  const RealLanes first_weight = broadcast(1 / first.allowance());
  const RealLanes second_weight = broadcast(open.size() > 1 ? 1 / second.allowance() : 0);
  tested_.resize(m_);
  for (Index s = 0; s < tested_.count(); ++s) {
    ComplexLanes* const entries = tested_.strip(s);
    for (Index t = 0; t <= s; ++t)
      inner_products(&deflation_[t * rank], &deflation_[s * rank], rank, entries + t * kLanes);
    const ComplexLanes* const f = first.gram().inner->strip(s);
    const ComplexLanes* const g = second.gram().inner->strip(s);
    const ComplexLanes* const metric = outer.metric().strip(s);
    for (Index u = 0; u < Strips::length(s); ++u) {
      entries[u] =
          first_weight * f[u] + second_weight * g[u] - broadcast(level) * metric[u] - entries[u];
    }
  }
  return cholesky_.passes(tested_, 0);
}

std::optional<Pair<double>> ImpliedEigenvalues::largest(const OuterBasis& outer, Index count,
                                                        const Pair<ImpliedGram>& grams) {
  m_ = grams[0].inner->n();
  turned_.resize(2 * strip_count(m_));
  partial_.resize(kLanes * strip_count(m_));
  for (Index k = 0; k < count; ++k) spaces_[k].start(grams[k]);
  const double patience = power(m_, 1) / kRowsPerStep;
  std::vector<KrylovSpace*> open;
  for (Index wait = 0, attempts = 0;; --wait) {
    const bool moved = step(outer, count);
    open.clear();
    bool settled = true;
    double steps_needed = 0;
    for (Index k = 0; k < count; ++k) {
      KrylovSpace& space = spaces_[k];
      if (space.steps_to_trace_proof() == 0) continue;
      open.push_back(&space);
      settled = settled && space.allowance() >= kSettledAllowance * space.trial();
      steps_needed = std::max(steps_needed, space.steps_to_trace_proof());
    }
    if (open.empty()) break;
    if (moved && (wait > 0 || !settled || steps_needed < patience)) continue;
    if (remainders_are_small(outer, open)) break;
    if (!moved || ++attempts == kFactorizations) return std::nullopt;
    wait = kStepsAfterFailure;
  }
  Pair<double> bounds{};
  for (Index k = 0; k < count; ++k) bounds[k] = spaces_[k].trial() + grams[k].error;
  return bounds;
}

}  // namespace gsdpert::core
