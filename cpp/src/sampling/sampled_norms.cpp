#include "sampling/sampled_norms.hpp"

#include "sampling/angle_samples.hpp"
#include "sampling/factor_samples.hpp"
#include "support/execution.hpp"
#include "support/machine.hpp"
#include "support/random.hpp"

namespace gsdpert::core {
namespace {

// Samples are added, eight at a time, until the bounds are inflated by no more than this.
constexpr double kTargetInflation = 1.85;

// The q < 1 with (q e^(1 - q))^samples = probability, from below.
double chernoff_quantile(Index samples, double probability) {
  const double exponent = std::log(probability) / power(samples, 1);
  double q = 0;
  for (int step = 0; step < 200; ++step) q = std::exp(exponent + q - 1);
  return q;
}

struct SamplePlan {
  SamplePlan(Index n, const Sampling& sampling) {
    // Half of the probability goes to the 4 n sampled angles. The other half is shared evenly by
    // the rows of X and Y and the diagonals, each over f and over g; the factors, also jointly; and
    // the 4 n starts of Lanczos.
    const double estimates = (sampling.factors ? 14 : 2) * power(n, 2) + 8 * power(n, 1);
    const double half = sampling.failure_probability / 2;
    const auto quantile = [&] { return chernoff_quantile(samples, half / estimates); };
    while (quantile() * square(kTargetInflation) < 1) samples += 2 * kLanes;
    start_risk = half / estimates;
    entry_factor = 1 / (power(samples, 1) * quantile());
    angle_factor = 1 / (power(samples, 1) * chernoff_quantile(samples, half / (4 * power(n, 1))));
  }

  Index samples = 2 * kLanes;
  // A sum of squares over the samples, times these, bounds a squared norm.
  double entry_factor, angle_factor;
  double start_risk;
};

// Adds the squares of X and Y, and of the diagonals of T Y - X T and R Y - X R.
void add_squares(const Schur& schur, const Corner& solution, PairIndex part, SampledNorms& sums) {
  const Index n = schur.n();
  for (const PairIndex which : kPairIndices) {
    const CMatrix& triangle = which == kFirst ? schur.T : schur.R;
    RMatrix& squares = sums.rows.rows[which].part(part);
    Buffer<ComplexLanes> diagonal;
    diagonal.assign_zeros(n);
    for (Index i = solution.top(); i < n; ++i) {
      for (Index j = 0; j < solution.width(i); ++j) {
        squares(i, j) += square_from_above(solution.row(which, i)[j]).sum();
        const ComplexLanes coupling = broadcast(triangle(j, i));
        diagonal[j] = plus_product(diagonal[j], coupling, solution.row(kY, i)[j]);
        diagonal[i] = minus_product(diagonal[i], coupling, solution.row(kX, i)[j]);
      }
    }
    for (Index i = 0; i < n; ++i) {
      sums.diagonals[which].part(part)(i) += square_from_above(diagonal[i]).sum();
    }
  }
}

// E_ij enters dT_ij directly and nothing else in it, so its share of 1 is added, not sampled.
void finish_entries(SampledNorms& sums, double factor) {
  for (const PairIndex which : kPairIndices) {
    for (const PairIndex part : kPairIndices) {
      const auto finish = [&](RMatrix& squares, double direct) {
        squares = squares.unaryExpr(
            [=](double sum) { return or_infinity(std::sqrt(factor * sum + direct)); });
      };
      finish(sums.rows.rows[which].part(part), 0);
      finish(sums.diagonals[which].part(part), which == part ? 1 : 0);
    }
  }
}

FactorTables finish_factors(const UnknownLayout& layout, const PerturbationSize& weights,
                            const Pair<MomentSums>& sums, double factor) {
  FactorTables tables;
  for (std::size_t k = 0; k < tables.size(); ++k) {
    tables[k] = NormTable(layout.n(), layout.n(), true);
    for (Index j = 0; j < layout.n(); ++j) {
      for (Index i = 0; i < changing_rows(layout, kFactors[k], j); ++i) {
        Pair<Moments> moments;
        for (const PairIndex part : kPairIndices) {
          const double direct = k == 2U + part ? 1 : 0;
          moments[part] = {factor * sums[part].squares[k](i, j) + direct,
                           factor * sums[part].cross[k](i, j)};
        }
        tables[k].set(i, j, sharp_norms(moments, weights));
      }
    }
  }
  return tables;
}

double bytes_per_worker(Index n, bool factors) { return (factors ? 288 : 64) * power(n, 2); }

// Where the samples of one part go. Null members are not wanted.
struct SampleSinks {
  SampledNorms& sums;
  AngleSamples* angles;
  const FactorRows* factors;
  MomentSums& moments;
};

void draw_samples(const Schur& schur, const OperatorL& L, PairIndex part, Index samples,
                  std::uint64_t seed, const SampleSinks& sinks) {
  const Index n = L.n();
  const Loop loop{samples / kLanes, power(n, 3) * power(samples, 1),
                  part == kF ? "sampling A" : "sampling B",
                  bytes_per_worker(n, sinks.factors != nullptr)};
  run_workers(loop, [&](Tasks& tasks) {
    Corner solution;
    OperatorL::Workspace workspace;
    std::optional<FactorSampler> sampler;
    if (sinks.factors != nullptr) sampler.emplace(*sinks.factors, L.layout());
    for (Index batch = 0; tasks.next(batch);) {
      solution.reset(L.layout(), 1, n - 1);
      fill_gaussian(solution.data(part), solution.size(),
                    {seed, part == kF ? Purpose::samples_f : Purpose::samples_g, batch});
      L.solve(solution, workspace);
      if (sinks.angles != nullptr) sinks.angles->store(solution, batch * kLanes);
      const MomentSums* const sampled = sampler ? &sampler->sample(solution) : nullptr;
      tasks.in_order(batch, [&] {
        add_squares(schur, solution, part, sinks.sums);
        if (sampled != nullptr) sinks.moments.add(*sampled);
      });
    }
  });
}

}  // namespace

SampledNorms sampled_norms(const Schur& schur, const OperatorL& L, const Sampling& sampling) {
  const Index n = L.n();
  const UnknownLayout& layout = L.layout();
  const PerturbationSize weights(schur.scales);
  SampledNorms norms{
      RowNorms(layout, Method::sampled), {NormTable(n, 1, false), NormTable(n, 1, false)}, {}};
  if (n == 0) return norms;
  const SamplePlan plan(n, sampling);
  require_memory(bytes_per_worker(n, sampling.factors) +
                     (sampling.factors ? 600 : 300) * power(n, 2) +
                     (sampling.angles ? AngleSamples::bytes(n, plan.samples) : 0),
                 "the sampled method", "eigenvalue conditions alone need far less");
  const auto factors = sampling.factors ? std::make_unique<FactorRows>(schur) : nullptr;
  const auto angles =
      sampling.angles ? std::make_unique<AngleSamples>(layout, plan.samples) : nullptr;
  Pair<MomentSums> moments;
  for (const PairIndex part : kPairIndices) {
    if (factors) moments[part].assign_zeros(n);
    draw_samples(schur, L, part, plan.samples, sampling.seed,
                 {norms, angles.get(), factors.get(), moments[part]});
    if (!angles) continue;
    for (const PairIndex side : kPairIndices) {
      norms.rows.angles[side].part(part) =
          std::sqrt(plan.angle_factor) *
          angles->largest_roots(side, part, sampling.seed, plan.start_risk);
    }
  }

  finish_entries(norms, plan.entry_factor);
  // The largest eigenvalue of a sum is at most the sum of the largest eigenvalues.
  for (NormTable& side : norms.rows.angles) {
    side.joint = side.f.binaryExpr(side.g, [&](double f, double g) {
      return or_infinity(hypotenuse(weights.weight_f * f, weights.weight_g * g));
    });
  }
  if (factors) norms.factors = finish_factors(layout, weights, moments, plan.entry_factor);
  return norms;
}

}  // namespace gsdpert::core
