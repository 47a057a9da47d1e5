#include "schur/large_qz.hpp"

#include <numeric>

#include "schur/large_hessenberg.hpp"
#include "schur/qz_iteration.hpp"
#include "support/execution.hpp"

namespace gsdpert::core {
namespace {

// An order of the rows and of the columns in which the pencil is triangular, but for the positions
// `first` to `last`.
class Isolation {
 public:
  Isolation(Index n, const Complex* A, const Complex* B) : last(n - 1), filled_(n, n) {
    for (const PairIndex side : kPairIndices) {
      order[side].resize(n);
      std::iota(order[side].begin(), order[side].end(), 0);
      places_[side].setZero(n);
    }
    for (Index j = 0; j < n; ++j) {
      for (Index i = 0; i < n; ++i, ++A, ++B) {
        filled_(i, j) = *A != 0.0 || *B != 0.0;
        places_[kX][i] += filled(kX, i, j) ? 1 : 0;
        places_[kY][j] += filled(kX, i, j) ? 1 : 0;
      }
    }
    for (bool found = true; found && first < last;) found = isolate(kX) || isolate(kY);
  }

  Pair<Indices> order;
  Index first = 0, last;

 private:
  [[nodiscard]] bool filled(PairIndex side, Index line, Index across) const {
    return side == kX ? filled_(line, across) : filled_(across, line);
  }

  // A row with at most one place left goes to the bottom, and such a column to the front.
  bool isolate(PairIndex side) {
    const PairIndex other = side == kX ? kY : kX;
    Index k = last, across = last;
    while (k >= first && places_[side][order[side][k]] > 1) --k;
    if (k < first) return false;
    while (across > first && !filled(side, order[side][k], order[other][across])) --across;
    const Index target = side == kX ? last-- : first++;
    std::swap(order[side][k], order[side][target]);
    std::swap(order[other][across], order[other][target]);
    for (Index line = 0; line < filled_.rows(); ++line) {
      places_[kX][line] -= filled_(line, order[kY][target]) ? 1 : 0;
      places_[kY][line] -= filled_(order[kX][target], line) ? 1 : 0;
    }
    return true;
  }

  Eigen::Array<bool, Eigen::Dynamic, Eigen::Dynamic> filled_;
  Pair<Indices> places_;  // of each row and column, among those that are left
};

// Whether at least half the entries far below the diagonal count. Reducing such a matrix spreads
// rounding errors everywhere, so that early deflation has no structure left to spoil.
bool is_filled_below(Index n, const Complex* A) {
  const double least = 1e-12 * Eigen::Map<const CVector>(A, n * n).squaredNorm() / power(n, 2);
  Index excess = 0;
  for (Index j = 0; j < n; ++j) {
    for (Index i = j + n / 2; i < n; ++i) excess += squared_modulus(A[j * n + i]) > least ? 1 : -1;
  }
  return excess > 0;
}

// Calls copy(which) for A and U, and for B and V.
template <class Copy>
void for_both_halves(Index n, const Copy& copy) {
  parallel_for({2, 16 * power(n, 2)}, copy);
}

template <class Scalar>
UnreducedRange load_and_reduce(const std::array<Complex*, 4>& matrices, StripPencil<Scalar>& form) {
  const Index n = form.n;
  const Isolation isolation(n, matrices[kF], matrices[kG]);
  const Pair<Indices>& order = isolation.order;
  for_both_halves(n, [&](Index which) {
    for (Index j = 0; j < n; ++j) {
      const Complex* const column = matrices[which] + order[kY][j] * n;
      for (Index i = 0; i < n; ++i)
        form.pencil[which].set(i, j, narrowed<Scalar>(column[order[kX][i]]));
      form.unitary[which].set(order[which][j], j, 1);
    }
  });
  reduce_to_hessenberg(form);
  return {isolation.first, isolation.last};
}

template <class Scalar>
void store_strips(const StripPencil<Scalar>& form, const std::array<Complex*, 4>& matrices) {
  for_both_halves(form.n, [&](Index which) {
    for (Index j = 0, k = 0; j < form.n; ++j) {
      for (Index i = 0; i < form.n; ++i, ++k) {
        const Scalar entry = form.unitary[which](i, j);
        matrices[which][k] = form.pencil[which](i, j);
        matrices[2 + which][k] = which == kX ? Eigen::numext::conj(entry) : entry;
      }
    }
  });
}

}  // namespace

template <class Scalar>
std::optional<UnreducedRange> large_qz(QzGoal goal, Index n,
                                       const std::array<Complex*, 4>& matrices) {
  StripPencil<Scalar> form(n);
  const UnreducedRange range = load_and_reduce(matrices, form);
  if (!iterate_qz(form, range.first, range.last, goal, is_filled_below(n, matrices[kF])))
    return std::nullopt;
  store_strips(form, matrices);
  return range;
}

template std::optional<UnreducedRange> large_qz<double>(QzGoal, Index,
                                                        const std::array<Complex*, 4>&);
template std::optional<UnreducedRange> large_qz<Complex>(QzGoal, Index,
                                                         const std::array<Complex*, 4>&);

}  // namespace gsdpert::core
