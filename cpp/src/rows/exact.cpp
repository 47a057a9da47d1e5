#include "rows/exact.hpp"

#include "rows/allowance.hpp"
#include "rows/column_sweep.hpp"
#include "rows/eigenbasis_small.hpp"
#include "rows/eigenbasis_strips.hpp"
#include "rows/small_grams.hpp"
#include "rows/substitution.hpp"
#include "support/machine.hpp"

namespace gsdpert::core {
namespace {

// Where substitution is the method, a cheap allowance for its rounding may add this share to a
// norm.
constexpr double kCheapAllowance = 1e-12;

struct OverBudget : std::exception {};

Index solvable_columns(const UnknownLayout& layout) {
  return layout.n() == 0 ? 0 : layout.width(layout.n() - 1);
}

double largest_column_bytes(const UnknownLayout& layout) {
  double bytes = 0;
  for (Index j = 0; j < layout.n(); ++j)
    bytes = std::max(bytes, SubstitutionGrams::bytes(layout, j));
  return bytes;
}

// The eigenbasis method, with an account of the columns that it has had to give up.
class GuardedEigenbasis {
 public:
  GuardedEigenbasis(const Eigenbasis& basis, double budget)
      : basis_(basis), packed_(basis), budget_(budget) {}

  [[nodiscard]] EigenbasisGrams worker() const { return {basis_, packed_}; }

  [[nodiscard]] double largest_share() const { return basis_.largest_share; }

  // Forecasts the cost of recomputation from a few columns, so that a hopeless sweep is not begun.
  [[nodiscard]] bool looks_affordable() const {
    constexpr Index kProbes = 6;
    const UnknownLayout& layout = basis_.L.layout();
    const double all = exact_cost(layout, Method::substitution);
    if (all <= budget_) return true;
    Flags failed(kProbes);
    parallel_for({kProbes, kProbes * power(layout.n(), 3) / 4}, [&](Index probe) {
      Pair<ColumnGram> grams;
      const Index j = solvable_columns(layout) * (probe + 1) / (kProbes + 1);
      failed[probe] = !worker().compute(probe % 2 == 0 ? kX : kY, j, grams);
    });
    return all * power(failed.count(), 1) / kProbes <= budget_;
  }

  void charge_recomputation(Index j) {
    // Whole numbers add up the same in any order, so the outcome does not depend on the threads.
    const auto cost = static_cast<std::int64_t>(SubstitutionGrams::cost(basis_.L.layout(), j));
    const std::int64_t spent = spent_ += cost;
    if (static_cast<double>(spent) > budget_) throw OverBudget();
    require_memory(SubstitutionGrams::bytes(basis_.L.layout(), j), "substitution",
                   "use the sampled method");
  }

 private:
  const Eigenbasis& basis_;
  PackedEigenbasis packed_;
  double budget_;
  std::atomic<std::int64_t> spent_{0};
};

// By substitution alone if `guarded` is null.
RowNorms sweep_columns(const Schur& schur, const OperatorL& L, AnglesWanted angles,
                       GuardedEigenbasis* guarded) {
  const UnknownLayout& layout = L.layout();
  const Method method = guarded != nullptr ? Method::eigenbasis : Method::substitution;
  ColumnSweep sweep(schur, layout, method, angles);
  const double bytes =
      guarded != nullptr ? 100 * power(layout.n(), 2) : largest_column_bytes(layout);
  Pair<Flags> substituted{Flags::Constant(L.n(), false), Flags::Constant(L.n(), false)};
  run_workers({solvable_columns(layout), exact_cost(layout, method), "row norms", bytes},
              [&](Tasks& tasks) {
                SubstitutionGrams stable(L, angles.any());
                std::optional<EigenbasisGrams> fast;
                if (guarded != nullptr) fast.emplace(guarded->worker());
                Pair<Pair<ColumnGram>> grams;
                Buffer<ComplexLanes> workspace;
                for (Index j = 0; tasks.next(j);) {
                  for (const PairIndex side : kPairIndices) {
                    if (fast && fast->compute(side, j, grams[side])) continue;
                    if (guarded != nullptr) guarded->charge_recomputation(j);
                    stable.compute(side, j, grams[side]);
                    substituted[side][j] = true;
                  }
                  sweep.take(tasks, j, grams, workspace);
                }
              });
  RowNorms norms = sweep.finish();
  // The guard's share is of a squared norm.
  allow_for_rounding(schur, L, substituted,
                     guarded != nullptr ? guarded->largest_share() / 2 : kCheapAllowance, norms);
  return norms;
}

}  // namespace

double exact_cost(const UnknownLayout& layout, Method method) {
  double cost = 0;
  for (Index j = 0; j < layout.n(); ++j) {
    cost += 2 * (method == Method::substitution ? SubstitutionGrams::cost(layout, j)
                                                : EigenbasisGrams::cost(layout, j));
  }
  return cost;
}

std::optional<RowNorms> exact_row_norms(const Schur& schur, const OperatorL& L, Method method,
                                        AnglesWanted angles, double fallback_budget) {
  if (solvable_columns(L.layout()) == 0) return RowNorms(L.layout(), method);
  if (method == Method::substitution) return sweep_columns(schur, L, angles, nullptr);
  const bool may_recompute_all = exact_cost(L.layout(), Method::substitution) <= fallback_budget;
  const Eigenbasis basis(schur, L, may_recompute_all ? kStrictGuard : kLenientGuard);
  if (L.n() <= kSmallGram + 1) {
    if (auto norms = small_row_norms(basis, PerturbationSize(schur.scales), angles)) return norms;
  }
  GuardedEigenbasis guarded(basis, fallback_budget);
  if (!guarded.looks_affordable()) return std::nullopt;
  try {
    return sweep_columns(schur, L, angles, &guarded);
  } catch (const OverBudget&) {
    return std::nullopt;
  }
}

}  // namespace gsdpert::core
