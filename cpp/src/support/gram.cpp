#include "support/gram.hpp"

#include "support/cholesky.hpp"
#include "support/unroll.hpp"

namespace gsdpert::core {
namespace {

constexpr Accuracy kProvedAccuracy{1e-11, 300};

// From a random start, this many Lanczos vectors are kept orthogonal.
constexpr Index kOrthogonalSteps = 10;
// The heaviest column is added to a random start, with this many times its expected squared norm.
constexpr double kWeightOfGuess = 100;

double real_inner_product(const ComplexLanes* a, const ComplexLanes* b, Index count) {
  Pair<RealLanes> sums{};
  for (Index s = 0; s < count; ++s) {
    sums[0] += a[s].re * b[s].re;
    sums[1] += a[s].im * b[s].im;
  }
  return (sums[0] + sums[1]).sum();
}

}  // namespace

double Gram::trace() const {
  double sum = 0;
  for (Index u = 0; u < n(); ++u) sum += diagonal(u);
  return sum;
}

void Gram::combine(double own_weight, double weight, const Gram& other) {
  assert(n() <= other.n());
  ComplexLanes* const own = strip(0);
  const ComplexLanes* const added = other.strip(0);
  for (Index k = 0, end = size(); k < end; ++k) {
    own[k] = broadcast(own_weight) * own[k] + broadcast(weight) * added[k];
  }
}

void Gram::clear_padding() {
  const Index last = count() - 1;
  ComplexLanes* const entries = strip(last);
  for (Index lane = n() - last * kLanes; lane < kLanes; ++lane) {
    for (Index u = 0; u < n(); ++u) entries[u].set_lane(lane, 0);
  }
  std::fill(entries + n(), entries + length(last), ComplexLanes{});
}

// Each stored entry serves both triangles. `partial` gathers the sums that run across the lanes.
GSDPERT_KERNEL void Gram::apply(const ComplexLanes* in, ComplexLanes* out,
                                ComplexLanes* partial) const {
  for (Index s = 0; s < count(); ++s) {
    const ComplexLanes* const entries = strip(s);
    std::array<ComplexLanes, kLanes> sums{};
    const auto gather = [&](Index t, auto lane) {
      const ComplexLanes scalar{broadcast(in[t].re[lane]), broadcast(in[t].im[lane])};
      sums[lane] = plus_conjugate_product(sums[lane], entries[t * kLanes + lane], scalar);
    };
    const ComplexLanes own = loaded(in[s]);
    for (Index t = 0; t < s; ++t) {
      unrolled<kLanes>([&](auto lane) {
        gather(t, lane);
        ComplexLanes& across = partial[t * kLanes + lane];
        across = plus_product(across, entries[t * kLanes + lane], own);
      });
    }
    unrolled<kLanes>([&](auto lane) {
      gather(s, lane);
      partial[s * kLanes + lane] = {};
    });
    out[s] = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  }
  for (Index s = 0; s + 1 < count(); ++s) {
    ComplexLanes sums;
    for (Index lane = 0; lane < kLanes; ++lane)
      sums.set_lane(lane, partial[s * kLanes + lane].sum());
    out[s] += sums;
  }
}

double Gram::squared_frobenius_norm() const {
  double squares = 0;
  for (Index s = 0; s < count(); ++s) {
    const ComplexLanes* const block = strip(s) + s * kLanes;
    squares += 2 * real_inner_product(strip(s), strip(s), s * kLanes) +
               real_inner_product(block, block, kLanes);
  }
  return squares;
}

// The column with the largest diagonal entry is near the top eigenvector, as a rule.
void Gram::add_heaviest_column(ComplexLanes* start, ComplexLanes* column) const {
  Index v = 0;
  for (Index u = 1; u < n(); ++u) v = diagonal(u) > diagonal(v) ? u : v;
  for (Index s = 0; s < count(); ++s) {
    if (s >= v / kLanes) {
      column[s] = conjugate(strip(s)[v]);
      continue;
    }
    for (Index lane = 0; lane < kLanes; ++lane)
      column[s].set_lane(lane, strip(v / kLanes)[s * kLanes + lane].lane(v % kLanes));
  }
  const double squares = real_inner_product(column, column, count());
  const RealLanes weight = broadcast(std::sqrt(kWeightOfGuess * power(n(), 1) / squares));
  for (Index s = 0; s < count(); ++s) start[s] += weight * column[s];
}

// From a fixed start if `stream` is null.
void Gram::run_lanczos(const RandomStream* stream, TopEigenvalue& top,
                       Buffer<ComplexLanes>& workspace) {
  clear_padding();
  const Index strips = count(), kept = stream != nullptr ? kOrthogonalSteps + 1 : 3;
  top.set_squared_frobenius_norm(squared_frobenius_norm());
  workspace.assign_zeros((kept + kLanes) * strips);
  const auto vector = [&](Index step) { return &workspace[step % kept * strips]; };
  ComplexLanes* const partial = &workspace[kept * strips];
  ComplexLanes* next = vector(0);
  const auto subtract = [&](Complex factor, const ComplexLanes* other) {
    const ComplexLanes share = broadcast(factor);
    for (Index s = 0; s < strips; ++s) next[s] = minus_product(next[s], share, other[s]);
  };
  if (stream != nullptr) fill_gaussian(next, strips, *stream);
  for (Index u = 0; u < strips * kLanes; ++u) {
    if (u >= n()) {
      next[u / kLanes].set_lane(u % kLanes, 0);
    } else if (stream == nullptr) {
      next[u / kLanes].set_lane(u % kLanes, start_entry(u));
    }
  }
  if (stream != nullptr) add_heaviest_column(next, partial);
  double beta = std::sqrt(real_inner_product(next, next, strips));
  top.set_squared_start(square(beta));
  bool orthogonal = stream != nullptr;
  for (Index step = 0;; ++step) {
    ComplexLanes* const current = std::exchange(next, vector(step + 1));
    for (Index s = 0; s < strips; ++s) current[s] = broadcast(1 / beta) * current[s];
    apply(current, next, partial);
    if (step > 0) subtract(beta, vector(step - 1));
    const double alpha = real_inner_product(current, next, strips);
    subtract(alpha, current);
    orthogonal = orthogonal && step < kOrthogonalSteps;
    for (Index k = 0; orthogonal && k <= step; ++k) {
      subtract(inner_product_of_strips(vector(k), next, strips), vector(k));
    }
    beta = std::sqrt(real_inner_product(next, next, strips));
    // What is left of a much longer vector may be rounding alone.
    orthogonal = orthogonal && beta > 1e-6 * std::max(alpha, top.estimate());
    if (top.add(alpha, beta, orthogonal)) return;
  }
}

double Gram::largest_root(Buffer<ComplexLanes>& workspace) {
  const double total = trace();
  if (n() == 1 || !squares_are_safe(total)) return or_infinity(std::sqrt(total));
  TopEigenvalue top(n(), kProvedAccuracy);
  run_lanczos(nullptr, top, workspace);
  CholeskyTest cholesky;
  const double bound = top.bound([&](double shift) { return cholesky.passes(*this, shift); });
  // The change for which the factor is exact has at most that share of the trace, n shift, as norm.
  return std::sqrt(bound * (1 + power(n(), 1) * cholesky_rounding(n())));
}

double Gram::likely_largest_root(Accuracy accuracy, const RandomStream& stream, double risk,
                                 Buffer<ComplexLanes>& workspace) {
  const double total = trace();
  if (n() == 1 || !squares_are_safe(total)) return or_infinity(std::sqrt(total));
  TopEigenvalue top(n(), accuracy, risk);
  run_lanczos(&stream, top, workspace);
  return std::sqrt(top.likely_bound());
}

}  // namespace gsdpert::core
