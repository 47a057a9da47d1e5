#include "schur/large_hessenberg.hpp"

#include "support/execution.hpp"

namespace gsdpert::core {
namespace {

// The sweeps that are collected before they are applied: a whole number of strips.
constexpr Index kCollectedSweeps = 32;

template <class Scalar>
class LargeReduction {
 public:
  explicit LargeReduction(StripPencil<Scalar>& form)
      : n_(form.n), pencil_(form.pencil), unitary_(form.unitary) {}

  void run() {
    const auto transpose = [&] {
      parallel_for({2, 4 * power(n_, 2)}, [&](Index which) { pencil_[which].transpose(); });
    };
    transpose();
    triangularize();
    transpose();
    reduce();
  }

 private:
  using Matrix = StripMatrix<Scalar>;
  using Turn = core::Turn<Scalar>;
  using Slice = typename Matrix::Slice;
  static constexpr Index kHeight = Matrix::kHeight;

  // The sweeps for the columns first to end - 1. That of column j ends at position j + skipped.
  struct Sweeps {
    Index first = 0, end = 0, skipped = 0;
    Pair<std::vector<Turn>> turns;  // of the rows, and of the columns
  };

  Turn* sweep(Sweeps& sweeps, PairIndex side, Index j) const {
    return sweeps.turns[side].data() + (j - sweeps.first) * n_;
  }

  void apply(Sweeps& sweeps, PairIndex side, Matrix& matrix, Index strip) const {
    for (Index j = sweeps.first; j < sweeps.end; ++j) {
      Matrix::turn(matrix.strip(strip), sweep(sweeps, side, j), n_ - 1, j + sweeps.skipped);
    }
  }

  // Fills `turns` to clear entry(k) for all k > top, and returns what is left at the top.
  template <class Entry>
  Scalar clear_below(Index top, const Entry& entry, Turn* turns) const {
    Scalar carried = entry(n_ - 1);
    for (Index k = n_ - 1; k > top; --k) {
      Scalar kept = entry(k - 1);
      turns[k] = Turn::clearing(kept, carried);
      carried = kept;
    }
    return carried;
  }

  // Finds each group of sweeps while `follow(sweeps, task)` applies the group before.
  template <class Find, class Follow>
  void in_groups(Index columns, Index skipped, Index tasks, const Find& find,
                 const Follow& follow) {
    Pair<Sweeps> groups;
    const Index count = (columns + kCollectedSweeps - 1) / kCollectedSweeps;
    // No cost is stated, as each group needs the one before and threads must not share them.
    parallel_for({count + 1, 0, "QZ"}, [&](Index group) {
      Sweeps& next = groups[group % 2];
      Sweeps& last = groups[1 - group % 2];
      next.first = group * kCollectedSweeps;
      next.end = std::min(next.first + kCollectedSweeps, columns);
      next.skipped = skipped;
      for (auto& turns : next.turns) turns.resize(static_cast<std::size_t>(kCollectedSweeps * n_));
      const double cost = 6 * power(kCollectedSweeps * n_ * (n_ - last.first), 1);
      parallel_for({1 + tasks, cost},
                   [&](Index task) { task == 0 ? find(last, next) : follow(last, task - 1); });
    });
  }

  // A and B are held transposed here, so their rows are swept like the columns of U.
  void triangularize() {
    Matrix& B = pencil_[kG];
    const Index strips = B.strips();
    const auto own_strips = [&](const Sweeps& sweeps) {
      return std::pair(sweeps.first / kHeight,
                       std::min(strips, (sweeps.first + kCollectedSweeps) / kHeight));
    };
    const auto find = [&](Sweeps& last, Sweeps& next) {
      const auto [begin, end] = own_strips(next);
      for (Index strip = begin; strip < end; ++strip) apply(last, kX, B, strip);
      for (Index j = next.first; j < next.end; ++j) {
        Turn* const turns = sweep(next, kX, j);
        const Scalar top = clear_below(j, [&](Index k) { return B(j, k); }, turns);
        for (Index s = j / kHeight; s < end; ++s) Matrix::turn(B.strip(s), turns, n_ - 1, j);
        for (Index k = j; k < n_; ++k) B.set(j, k, k == j ? top : 0);
      }
    };
    in_groups(n_, 0, strips, find, [&](Sweeps& last, Index strip) {
      apply(last, kX, pencil_[kF], strip);
      apply(last, kX, unitary_[kX], strip);
      if (strip * kHeight >= last.first + 2 * kCollectedSweeps) apply(last, kX, B, strip);
    });
  }

  void reduce() {
    const auto find = [&](Sweeps& /*last*/, Sweeps& next) {
      for (Index j = next.first; j < next.end; ++j) {
        checkpoint();
        clear_column(j, sweep(next, kX, j));
        restore_triangle(j, next.first / kHeight, sweep(next, kY, j));
      }
    };
    in_groups(std::max<Index>(n_ - 2, 0), 1, pencil_[kF].strips(), find,
              [&](Sweeps& last, Index strip) {
                for (const PairIndex side : kPairIndices) apply(last, side, unitary_[side], strip);
                if (strip * kHeight >= last.first) return;
                for (Matrix& matrix : pencil_) apply(last, kY, matrix, strip);
              });
  }

  // Leaves B upper Hessenberg.
  void clear_column(Index j, Turn* turns) {
    Matrix& A = pencil_[kF];
    const Scalar top = clear_below(j + 1, [&](Index k) { return A(k, j); }, turns);
    for (Index group = (j + 1) / kHeight; group < A.strips(); ++group) {
      for (const PairIndex which : kPairIndices) {
        const Index last = which == kF ? n_ - 1 : std::min((group + 1) * kHeight, n_ - 1);
        pencil_[which].with_rows(group, j + 1, last, rows_,
                                 [&](Slice* rows) { Matrix::turn(rows, turns, last, j + 1); });
      }
    }
    for (Index k = j + 1; k < n_; ++k) A.set(k, j, k == j + 1 ? top : 0);
  }

  // Rotation k clears B(k, k - 1), so each strip of B takes the rotations that are known and then
  // yields its own. The strips before `first_strip` are left for later.
  void restore_triangle(Index j, Index first_strip, Turn* turns) {
    Matrix& B = pencil_[kG];
    for (Index strip = B.strips() - 1; strip >= first_strip; --strip) {
      const Index bottom = std::min((strip + 1) * kHeight, n_) - 1;
      Matrix::turn(B.strip(strip), turns, n_ - 1, std::max(bottom, j + 1));
      for (Index k = bottom; k >= std::max(strip * kHeight, j + 2); --k) {
        Scalar kept = B(k, k);
        turns[k] = Turn::clearing(kept, B(k, k - 1)).reversed();
        Matrix::turn(B.strip(strip), turns, k, k - 1);
        B.set(k, k - 1, 0);
      }
    }
    for (Index strip = first_strip; strip < B.strips(); ++strip) {
      Matrix::turn(pencil_[kF].strip(strip), turns, n_ - 1, j + 1);
    }
  }

  Index n_;
  Pair<Matrix>& pencil_;
  Pair<Matrix>& unitary_;
  Buffer<Slice> rows_;
};

}  // namespace

template <class Scalar>
void reduce_to_hessenberg(StripPencil<Scalar>& form) {
  LargeReduction<Scalar>(form).run();
}

template void reduce_to_hessenberg(StripPencil<double>&);
template void reduce_to_hessenberg(StripPencil<Complex>&);

}  // namespace gsdpert::core
