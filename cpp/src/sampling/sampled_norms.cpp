#include "sampling/sampled_norms.hpp"

#include <random>

#include "sampling/angle_samples.hpp"
#include "sampling/factor_samples.hpp"
#include "support/execution.hpp"
#include "support/machine.hpp"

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
    // Over f and over g: X and Y, the diagonals and the angles; the factors also jointly.
    const double estimates = (sampling.factors ? 14 : 2) * power(n, 2) + 8 * power(n, 1);
    const double half = sampling.failure_probability / 2;
    const auto quantile = [&] { return chernoff_quantile(samples, half / estimates); };
    while (quantile() * square(kTargetInflation) < 1) samples += 2 * kLanes;
    entry_factor = 1 / (power(samples, 1) * quantile());
    angle_factor = 1 / (power(samples, 1) * chernoff_quantile(samples, half / (4 * power(n, 1))));
  }

  Index samples = 2 * kLanes;
  // A sum of squares over the samples, times these, bounds a squared norm.
  double entry_factor, angle_factor;
};

// Marsaglia's polar method, spelt out because std::normal_distribution differs between libraries.
void fill_gaussian(ComplexLanes* entries, Index count, std::mt19937_64& engine) {
  for (Index k = 0; k < count * kLanes;) {
    const std::uint64_t bits = engine();
    const auto centred = [](std::uint64_t half) {
      return (static_cast<double>(half & 0xffffffffU) + 0.5) / 2147483648.0 - 1;
    };
    const Complex point(centred(bits), centred(bits >> 32U));
    const double squared = squared_modulus(point);
    if (squared >= 1) continue;
    entries[k / kLanes].set_lane(k % kLanes, point * std::sqrt(-std::log(squared) / squared));
    ++k;
  }
}

std::mt19937_64 engine_for(std::uint64_t seed, PairIndex part, Index batch) {
  std::seed_seq words{static_cast<std::uint32_t>(seed), static_cast<std::uint32_t>(seed >> 32U),
                      static_cast<std::uint32_t>(part), static_cast<std::uint32_t>(batch)};
  return std::mt19937_64(words);
}

// Adds the squares of X and Y, and of the diagonals of T Y - X T and R Y - X R.
void add_squares(const Schur& schur, const Corner& solution, PairIndex part, SampledNorms& sums) {
  const Index n = schur.n();
  for (const PairIndex half : kPairIndices) {
    const CMatrix& triangle = half == kFirst ? schur.T : schur.R;
    RMatrix& squares = sums.rows.rows[half].part(part);
    Buffer<ComplexLanes> diagonal;
    diagonal.assign_zeros(n);
    for (Index i = solution.top(); i < n; ++i) {
      for (Index j = 0; j < solution.width(i); ++j) {
        squares(i, j) += squared_modulus(solution.row(half, i)[j]).sum();
        const ComplexLanes coupling = broadcast(triangle(j, i));
        diagonal[j] = plus_product(diagonal[j], coupling, solution.row(kY, i)[j]);
        diagonal[i] = minus_product(diagonal[i], coupling, solution.row(kX, i)[j]);
      }
    }
    for (Index i = 0; i < n; ++i) {
      sums.diagonals[half].part(part)(i) += squared_modulus(diagonal[i]).sum();
    }
  }
}

// E_ij enters dT_ij directly and nothing else in it, so its share of 1 is added, not sampled.
void finish_entries(SampledNorms& sums, double factor) {
  for (const PairIndex half : kPairIndices) {
    for (const PairIndex part : kPairIndices) {
      const auto finish = [&](RMatrix& squares, double direct) {
        squares = squares.unaryExpr(
            [=](double sum) { return or_infinity(std::sqrt(factor * sum + direct)); });
      };
      finish(sums.rows.rows[half].part(part), 0);
      finish(sums.diagonals[half].part(part), half == part ? 1 : 0);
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
      std::mt19937_64 engine = engine_for(seed, part, batch);
      fill_gaussian(solution.data(part), solution.size(), engine);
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
          std::sqrt(plan.angle_factor) * angles->largest_roots(side);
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
