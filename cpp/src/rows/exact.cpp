#include "rows/exact.hpp"

#include <memory>

#include "rows/allowance.hpp"
#include "rows/eigenbasis_columns.hpp"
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

// Of substitution for the columns that the guard fails in any basis.
double cost_of_narrow_gaps(const Schur& schur, const OperatorL& L) {
  const RMatrix drift = tabulate_drift(schur, L);
  double cost = 0;
  for (Index j = 0; j < solvable_columns(L.layout()); ++j) {
    if (kBasisSafety * kRoundoff * drift(L.layout().first_row(j), j) > kLenientGuard)
      cost += 2 * SubstitutionGrams::cost(L.layout(), j);
  }
  return cost;
}

// The eigenbasis method, with an account of the columns that it has had to give up.
class GuardedEigenbasis {
 public:
  GuardedEigenbasis(const Schur& schur, const OperatorL& L, bool may_group, AnglesWanted angles,
                    double budget)
      : all_(exact_cost(L.layout(), Method::substitution)),
        budget_(budget),
        basis_(schur, L, all_ <= budget ? kStrictGuard : kLenientGuard, may_group) {
    for (Index j = 0; j < solvable_columns(L.layout()); ++j) {
      if (basis_.hopeless(j)) hopeless_ += 2 * SubstitutionGrams::cost(L.layout(), j);
    }
    if (hopeless_ > budget) return;
    basis_.complete(schur);
    packed_ = std::make_unique<PackedEigenbasis>(basis_);
    for (const PairIndex side : kPairIndices) outer_.emplace_back(basis_.outer[side], angles.any());
  }

  [[nodiscard]] EigenbasisColumns worker() const { return {basis_, *packed_, outer_}; }
  [[nodiscard]] const std::vector<OuterBasis>& outer() const { return outer_; }

  [[nodiscard]] double largest_share() const { return basis_.largest_share; }
  // Whether the plain eigenvectors are another basis, and one that might do.
  [[nodiscard]] bool has_alternative() const {
    return basis_.groups.has_groups && !basis_.groups.needs_groups;
  }

  // The cost of recomputation, from a few columns.
  double forecast() {
    constexpr Index kProbes = 6;
    if (hopeless_ > budget_) return kInfinity;
    if (forecast_) return *forecast_;
    const UnknownLayout& layout = basis_.L.layout();
    Flags failed(kProbes);
    parallel_for({kProbes, kProbes * power(layout.n(), 3) / 4}, [&](Index probe) {
      ColumnGrams column;
      const Index j = solvable_columns(layout) * (probe + 1) / (kProbes + 1);
      worker().compute(probe % 2 == 0 ? kX : kY, j, 1, &column);
      failed[probe] = column.inner[kF].n() == 0;
    });
    return forecast_.emplace(std::max(hopeless_, all_ * power(failed.count(), 1) / kProbes));
  }
  // A sweep that will run past the budget is not begun.
  [[nodiscard]] bool looks_affordable() { return all_ <= budget_ || forecast() <= budget_; }

  // False if the column must be recomputed, which is then charged to the budget.
  bool accepts_or_charges(const ColumnGrams& column, Index j) {
    if (column.inner[kF].n() > 0) return true;
    // Whole numbers add up the same in any order, so the outcome does not depend on the threads.
    const auto cost = static_cast<std::int64_t>(SubstitutionGrams::cost(basis_.L.layout(), j));
    const std::int64_t spent = spent_ += cost;
    if (static_cast<double>(spent) > budget_) throw OverBudget();
    require_memory(SubstitutionGrams::bytes(basis_.L.layout(), j), "substitution",
                   "use the sampled method");
    return false;
  }

 private:
  double all_, budget_, hopeless_ = 0;  // costs of substitution
  Eigenbasis basis_;
  std::unique_ptr<PackedEigenbasis> packed_;  // null past the budget
  std::vector<OuterBasis> outer_;             // by side
  std::optional<double> forecast_;
  std::atomic<std::int64_t> spent_{0};
};

void substitute_column(SubstitutionGrams& stable, PairIndex side, Index j, Index height,
                       ColumnGrams& column) {
  column.clear(height);
  stable.compute(side, j, column.direct);
  for (const PairIndex part : kPairIndices) {
    for (Index u = 0; u < height; ++u) column.squares[part][u] = column.direct[part].diagonal(u);
  }
}

// By substitution alone if `guarded` is null. A task is a block of columns of one side.
RowNorms sweep_columns(const Schur& schur, const OperatorL& L, AnglesWanted angles,
                       GuardedEigenbasis* guarded) {
  const UnknownLayout& layout = L.layout();
  const bool fast = guarded != nullptr;
  const Method method = fast ? Method::eigenbasis : Method::substitution;
  ColumnSweep sweep(schur, layout, method, angles, fast ? &guarded->outer() : nullptr);
  const Index width = solvable_columns(layout);
  const Index block = fast ? kColumnBlock : 1;
  const double bytes =
      fast ? (16 * kColumnBlock + 80) * power(layout.n(), 2) : largest_column_bytes(layout);
  Pair<Flags> substituted{Flags::Constant(L.n(), false), Flags::Constant(L.n(), false)};
  const auto work = [&](Tasks& tasks) {
    SubstitutionGrams stable(L, angles.any());
    std::optional<EigenbasisColumns> eigenbasis;
    if (fast) eigenbasis.emplace(guarded->worker());
    std::array<ColumnGrams, kColumnBlock> columns;
    ColumnSweep::Workspace workspace;
    for (Index task = 0; tasks.next(task);) {
      const PairIndex side = task % 2 == 0 ? kX : kY;
      const Index first = task / 2 * block;
      const Index count = std::min(block, width - first);
      if (fast) eigenbasis->compute(side, first, count, columns.data());
      for (Index j = first; j < first + count; ++j) {
        ColumnGrams& column = columns[j - first];
        if (fast && guarded->accepts_or_charges(column, j)) continue;
        substitute_column(stable, side, j, layout.height(j), column);
        substituted[side][j] = true;
      }
      sweep.take(tasks, task, side, first, count, columns.data(), workspace);
    }
  };
  run_workers({2 * ((width + block - 1) / block), exact_cost(layout, method), "row norms", bytes},
              work);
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
                                                : EigenbasisColumns::cost(layout, j));
  }
  return cost;
}

std::optional<RowNorms> exact_row_norms(const Schur& schur, const OperatorL& L, Method method,
                                        AnglesWanted angles, double fallback_budget) {
  if (solvable_columns(L.layout()) == 0) return RowNorms(L.layout(), method);
  if (method == Method::substitution) return sweep_columns(schur, L, angles, nullptr);
  if (exact_cost(L.layout(), Method::substitution) > fallback_budget &&
      cost_of_narrow_gaps(schur, L) > fallback_budget)
    return std::nullopt;
  const auto attempt = [&](GuardedEigenbasis& guarded) -> std::optional<RowNorms> {
    if (!guarded.looks_affordable()) return std::nullopt;
    try {
      return sweep_columns(schur, L, angles, &guarded);
    } catch (const OverBudget&) {
      return std::nullopt;
    }
  };
  GuardedEigenbasis grouped(schur, L, true, angles, fallback_budget);
  if (!grouped.has_alternative()) return attempt(grouped);
  // A pencil that is far from normal throughout may do better without groups.
  const bool promising = grouped.forecast() == 0;
  std::optional<RowNorms> norms = promising ? attempt(grouped) : std::nullopt;
  if (norms) return norms;
  GuardedEigenbasis plain(schur, L, false, angles, fallback_budget);
  if (promising) return attempt(plain);
  const bool plain_first = plain.forecast() < grouped.forecast();
  norms = attempt(plain_first ? plain : grouped);
  return norms ? std::move(norms) : attempt(plain_first ? grouped : plain);
}

}  // namespace gsdpert::core
