#include "sampling/sampled_norms.hpp"

#include "sampling/angle_samples.hpp"
#include "sampling/factor_samples.hpp"
#include "sampling/sample_solver.hpp"
#include "support/execution.hpp"
#include "support/machine.hpp"
#include "support/random.hpp"

namespace gsdpert::core {
namespace {

// Samples are added, four at a time, until the bounds are inflated by no more than this.
constexpr double kTargetInflation = 1.85;

// From below, the q at which the tail bound of the header is e^log_risk.
double lower_quantile(Index samples, double log_risk) {
  const double k = power(samples, 1);
  double q = 0;
  for (int step = 0; step < 200; ++step) {
    q = std::exp((log_risk + std::log(std::sqrt(2 * kPi * k) * (1 - q))) / k + q - 1);
  }
  return q;
}

struct SamplePlan {
  SamplePlan(Index n, const Sampling& sampling) {
    // A quarter of the probability goes to the 4 n sampled angles. The rest is shared evenly by the
    // rows of X and Y and the diagonals, each over f and over g; the factors, also jointly; and the
    // 4 n starts of Lanczos.
    const double estimates = (sampling.factors ? 14 : 2) * power(n, 2) + 8 * power(n, 1);
    const double log_quarter = std::log(sampling.failure_probability) - std::log(4.0);
    const double log_risk = log_quarter + std::log(3 / estimates);
    start_risk = std::max(std::exp(log_risk), kLeastSubnormal);  // so small a risk is never taken
    const auto quantile = [&] { return lower_quantile(samples, log_risk); };
    while (quantile() * square(kTargetInflation) < 1) samples += kLanes;
    entry_factor = 1 / (power(samples, 1) * quantile());
    angle_factor =
        1 / (power(samples, 1) * lower_quantile(samples, log_quarter - std::log(4 * power(n, 1))));
  }

  Index samples = 2 * kLanes;
  // A sum of squares over the samples, times these, bounds a squared norm.
  double entry_factor, angle_factor;
  double start_risk;
};

// The squares of the solutions, summed over some samples.
class SquareSums {
 public:
  explicit SquareSums(const UnknownLayout& layout) : layout_(layout), starts_(layout.n() + 1) {
    starts_[0] = 0;
    for (Index j = 0; j < layout.n(); ++j) starts_[j + 1] = starts_[j] + layout.height(j);
    for (RVector& sums : sums_) sums.setZero(starts_[layout.n()]);
  }

  void add_column(const SampleSolver& solver, Index solution, Index j) {
    column(solution, j) +=
        Eigen::Map<const RVector>(solver.squares(solution, j), layout_.height(j));
  }

  // Leaves zeros.
  void move_into(Pair<NormTable>& rows) {
    for (const PairIndex side : kPairIndices) {
      for (const PairIndex part : kPairIndices) {
        const Index solution = solution_index(side, part);
        for (Index j = 0; j < layout_.n(); ++j) {
          rows[side].part(part).col(j).tail(layout_.height(j)) += column(solution, j).reverse();
        }
        sums_[solution].setZero();
      }
    }
  }

 private:
  Eigen::VectorBlock<RVector> column(Index solution, Index j) {
    return sums_[solution].segment(starts_[j], layout_.height(j));
  }

  const UnknownLayout& layout_;
  Indices starts_;
  std::array<RVector, kSolutions> sums_;  // the solvable entries, each column from the bottom up
};

void add_diagonal_squares(const SampleSolver& solver, Pair<NormTable>& diagonals) {
  for (const PairIndex which : kPairIndices) {
    for (const PairIndex part : kPairIndices) {
      RMatrix& squares = diagonals[which].part(part);
      for (Index i = 0; i < squares.size(); ++i) {
        squares(i) += square_from_above(solver.diagonal(which, part, i)).sum();
      }
    }
  }
}

template <class Visit>
void for_each_column(const UnknownLayout& layout, Index panel, const Visit& visit) {
  const Index end = std::min((panel + 1) * kTileSide, layout.width(layout.n() - 1));
  for (Index j = panel * kTileSide; j < end; ++j) visit(j);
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

// Without the angles, each batch of four samples is solved from start to end by one thread.
void sample_batch_by_batch(const Schur& schur, const OperatorL& L, const SamplePlan& plan,
                           std::uint64_t seed, SampledNorms& sums) {
  const Index n = L.n();
  const PackedPencil packed(schur);
  const Loop loop{plan.samples / kLanes, power(n, 3) * power(plan.samples, 1), "sampling",
                  SampleSolver::bytes(n) + 16 * power(n, 2)};
  run_workers(loop, [&](Tasks& tasks) {
    SampleSolver solver(schur, L, packed, false);
    SquareSums squares(L.layout());
    for (Index batch = 0; tasks.next(batch);) {
      solver.start({seed, Purpose::samples, batch});
      for (Index panel = 0; panel < SampleSolver::panels(L.layout()); ++panel) {
        solver.solve_panel(panel);
        for (Index solution = 0; solution < kSolutions; ++solution) {
          for_each_column(L.layout(), panel,
                          [&](Index j) { squares.add_column(solver, solution, j); });
        }
      }
      tasks.in_order(batch, [&] {
        squares.move_into(sums.rows.rows);
        add_diagonal_squares(solver, sums.diagonals);
      });
    }
  });
}

// The angles need all samples of a column at once, so all batches advance together. The samples and
// the order of the sums are those of sample_batch_by_batch.
void sample_panel_by_panel(const Schur& schur, const OperatorL& L, const SamplePlan& plan,
                           std::uint64_t seed, SampledNorms& sums) {
  const UnknownLayout& layout = L.layout();
  const Index n = L.n(), batches = plan.samples / kLanes;
  const PackedPencil packed(schur);
  std::vector<SampleSolver> solvers;
  solvers.reserve(static_cast<std::size_t>(batches));
  for (Index batch = 0; batch < batches; ++batch) {
    solvers.emplace_back(schur, L, packed, true).start({seed, Purpose::samples, batch});
  }
  std::array<std::optional<AngleSamples>, kSolutions> angles;
  for (Index k = 0; k < kSolutions; ++k) angles[k].emplace(layout, k, plan.samples);
  const auto use_column = [&](PairIndex side, PairIndex part, Index j) {
    const Index solution = solution_index(side, part), height = layout.height(j);
    for (const SampleSolver& solver : solvers) {
      sums.rows.rows[side].part(part).col(j).tail(height) +=
          Eigen::Map<const RVector>(solver.squares(solution, j), height).reverse();
    }
    angles[solution]->add_column(solvers, j);
    if (!layout.separates(j + 1)) return;
    const RandomStream start{seed, Purpose::angle_starts, kSolutions * j + solution};
    sums.rows.angles[side].part(part)(j) =
        std::sqrt(plan.angle_factor) * angles[solution]->largest_root(start, plan.start_risk);
  };
  // Each panel is solved while the one before is used. No cost is stated, as each panel needs the
  // one before and threads must not share them.
  const Index panels = SampleSolver::panels(layout);
  parallel_for({panels + 1, 0, "sampling"}, [&](Index panel) {
    const Index height = layout.height(std::max<Index>(panel - 1, 0) * kTileSide);
    const double cost = 3 * power(kTileSide * plan.samples * n * height, 1);
    run_workers({kSolutions + (panel < panels ? batches : 0), cost}, [&](Tasks& tasks) {
      SampleSolver::Workspace workspace;
      for (Index k = 0; tasks.next(k);) {
        if (k >= kSolutions) {
          solvers[static_cast<std::size_t>(k - kSolutions)].solve_panel(panel, workspace);
        } else if (panel > 0) {
          for_each_column(layout, panel - 1, [&](Index j) {
            use_column(kPairIndices[k % 2], kPairIndices[k / 2], j);
          });
        }
      }
    });
  });
  for (const SampleSolver& solver : solvers) add_diagonal_squares(solver, sums.diagonals);
}

double factor_bytes_per_worker(Index n) { return 288 * power(n, 2); }

// The factors need whole solutions, one part at a time.
Pair<MomentSums> sample_factors(const Schur& schur, const OperatorL& L, Index samples,
                                std::uint64_t seed) {
  const Index n = L.n();
  const FactorRows factors(schur);
  Pair<MomentSums> moments;
  for (const PairIndex part : kPairIndices) {
    moments[part].assign_zeros(n);
    const Loop loop{samples / kLanes, 4 * power(n, 3) * power(samples, 1),
                    part == kF ? "sampling A" : "sampling B", factor_bytes_per_worker(n)};
    run_workers(loop, [&](Tasks& tasks) {
      Corner solution;
      OperatorL::Workspace workspace;
      FactorSampler sampler(factors, L.layout());
      for (Index batch = 0; tasks.next(batch);) {
        solution.reset(L.layout(), 1, n - 1);
        fill_gaussian(solution.data(part), solution.size(),
                      {seed, part == kF ? Purpose::samples_f : Purpose::samples_g, batch});
        L.solve(solution, workspace);
        const MomentSums& sampled = sampler.sample(solution);
        tasks.in_order(batch, [&] { moments[part].add(sampled); });
      }
    });
  }
  return moments;
}

// With one thread, and with the analysis that is held meanwhile.
double sampling_bytes(Index n, Index samples, const Sampling& sampling) {
  const double solvers = sampling.angles ? power(samples / kLanes, 1) * SampleSolver::bytes(n) +
                                               kSolutions * AngleSamples::bytes(n)
                                         : SampleSolver::bytes(n) + 16 * power(n, 2);
  const double factors = sampling.factors ? factor_bytes_per_worker(n) + 300 * power(n, 2) : 0;
  return 300 * power(n, 2) + std::max(solvers + PackedPencil::bytes(n), factors);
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
  require_memory(sampling_bytes(n, plan.samples, sampling), "the sampled method",
                 "eigenvalue conditions alone need far less");
  const auto sample = sampling.angles ? sample_panel_by_panel : sample_batch_by_batch;
  sample(schur, L, plan, sampling.seed, norms);

  finish_entries(norms, plan.entry_factor);
  // The largest eigenvalue of a sum is at most the sum of the largest eigenvalues.
  for (NormTable& side : norms.rows.angles) {
    side.joint = side.f.binaryExpr(side.g, [&](double f, double g) {
      return or_infinity(hypotenuse(weights.weight_f * f, weights.weight_g * g));
    });
  }
  if (sampling.factors) {
    const Pair<MomentSums> moments = sample_factors(schur, L, plan.samples, sampling.seed);
    norms.factors = finish_factors(layout, weights, moments, plan.entry_factor);
  }
  return norms;
}

}  // namespace gsdpert::core
