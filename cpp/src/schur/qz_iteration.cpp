#include "schur/qz_iteration.hpp"

#include "schur/qz_window.hpp"
#include "support/execution.hpp"

namespace gsdpert::core {
namespace {

// These steer the speed alone.
// A block up to this order is finished within one window.
constexpr Index kSolvedInWindow = 20;
// The rotations that are collected for the other threads, as a multiple of the order.
constexpr Index kCollectedTurns = 32;
// After this many sweeps without a deflation, single shifts take over.
constexpr int kStallsOfChains = 12;
// The iteration is given up after this many times n^2 rotations a side, over ten times the usual.
constexpr double kMostTurns = 16;

// A window moves on by about this many positions.
constexpr Index kWindowStride = 24;
// A sweep is skipped if this share of the trailing block has deflated early.
constexpr double kGoodHarvest = 0.15;

// Of a sweep over a block of this order. The trailing block has 2.5 times as many positions.
Index shifts_for(Index order) { return std::clamp<Index>(order / 30, 4, 24); }

template <class Scalar>
class QzIteration {
 public:
  QzIteration(StripPencil<Scalar>& form, Index first, Index last, QzGoal goal, bool deflates_early)
      : form_(form),
        deflates_early_(deflates_early),
        least_beta_(2 * kRoundoff * norm_of_b(first, last)),
        deflation_(first, last, least_beta_, goal) {}

  // Finds each group of sweeps while the group before is applied.
  bool run() {
    const Index n = form_.n, strips = form_.unitary[kX].strips();
    Pair<Group> groups;
    double turns = 0;
    for (Index count = 0; count == 0 || groups[1 - count % 2].turns() > 0; ++count) {
      Group& next = groups[count % 2];
      const Group& last = groups[1 - count % 2];
      turns += power(last.turns(), 1);
      if (turns > 2 * kMostTurns * power(n + kSolvedInWindow, 2)) deflation_.give_up();
      run_workers({1 + strips, 4 * power(last.turns() * n, 1)}, [&](Tasks& tasks) {
        Buffer<Slice> scratch;
        for (Index task = 0; tasks.next(task);) {
          task == 0 ? find(next) : follow(last, strips - task, scratch);
        }
      });
    }
    return deflation_.converged();
  }

  Scalar operator()(PairIndex which, Index i, Index j) const { return form_.pencil[which](i, j); }
  void clear(PairIndex which, Index i, Index j) { form_.pencil[which].set(i, j, 0); }

 private:
  using Matrix = StripMatrix<Scalar>;
  using Slice = typename Matrix::Slice;
  static constexpr Index kHeight = Matrix::kHeight;

  // Some sweeps, which have been applied to the columns of A and B in the first `strips` groups.
  struct Group {
    typename QzWindow<Scalar>::Logs logs;
    Index strips = 0;

    [[nodiscard]] Index turns() const { return logs[kX].turns() + logs[kY].turns(); }
  };

  [[nodiscard]] double norm_of_b(Index first, Index last) const {
    double squares = 0;
    for (Index i = first; i <= last; ++i) {
      for (Index j = i; j <= last; ++j) squares += Eigen::numext::abs2((*this)(kG, i, j));
    }
    return std::sqrt(squares);
  }

  void follow(const Group& group, Index strip, Buffer<Slice>& scratch) {
    for (const PairIndex side : kPairIndices) {
      group.logs[side].turn_columns(form_.unitary[side].strip(strip), 0);
    }
    if (strip < group.strips) return;
    for (Matrix& matrix : form_.pencil) group.logs[kX].turn_rows(matrix, strip, 0, scratch);
  }

  void find(Group& group) {
    for (TurnLog<Scalar>& log : group.logs) log.clear();
    group.strips = deflation_.last() / kHeight + 1;
    while (group.turns() < 2 * kCollectedTurns * form_.n) {
      checkpoint();
      const std::optional<ActiveBlock> block = deflation_.next(*this);
      if (!block) return;
      if (block->size() <= kSolvedInWindow && !block->zero) {
        solve_in_window(*block, group);
      } else {
        sweep(*block, group);
      }
    }
  }

  void sweep(ActiveBlock block, Group& group) {
    bulges_.clear();
    if (block.zero) {
      bulges_.push_back({0, 0, *block.zero});
    } else if (block.stalls < kStallsOfChains && deflate_early(block, group)) {
      return;
    }
    if (bulges_.empty()) add_bulge(single_shift(*this, block), block);
    chase(block, group);
  }

  void add_bulge(Complex shift, const ActiveBlock& block) {
    if (std::isfinite(modulus(shift))) bulges_.push_back(Bulge::of_shift<Scalar>(shift, block.top));
  }

  // From the Schur form in the window, between two of its positions.
  void take_shifts(Index first, Index last, const ActiveBlock& block) {
    for (Index k = last; k >= first && k > last - shifts_for(block.size()); --k) {
      if (k == first || window_(kF, k, k - 1) == 0.0) {
        add_bulge(window_(kF, k, k) / window_(kG, k, k), block);
        continue;
      }
      const Pair<Complex> pair = block_eigenvalues(window_, k--);
      add_bulge(pair[0], block);
      if (pair[0].imag() == 0) add_bulge(pair[1], block);
    }
  }

  // Solves a trailing block for the shifts. Its Schur form is kept, and `block` shortened, if
  // enough deflates to repay its rotations. Says whether that was so much that no sweep is needed.
  bool deflate_early(ActiveBlock& block, Group& group) {
    const Index width = 5 * shifts_for(block.size()) / 2, first = block.last + 1 - width;
    const Index begin = (first - 1) / kHeight, end = block.last / kHeight + 1;
    for (TurnLog<Scalar>& log : trial_) log.clear();
    window_.load(form_, begin * kHeight, std::min(end * kHeight, form_.n), trial_);
    const std::optional<Index> last = window_.solve_with_spike(first, block.last, least_beta_);
    if (!last) return false;
    const Index deflated = block.last - *last;
    const bool repays = deflates_early_ && deflated * block.size() > width * width;
    take_shifts(first, repays ? *last : block.last, block);
    if (!repays) return false;
    window_.remove_spike(first, *last);
    Pass pass(*this, group);
    pass.move_to(begin, end);
    window_.store(form_);
    for (const PairIndex side : kPairIndices) group.logs[side].append(trial_[side]);
    pass.finish();
    block.last = *last;
    return power(deflated, 1) > kGoodHarvest * power(width, 1);
  }

  // The window passes over the strips `begin` to end - 1, and neither of those falls.
  class Pass {
   public:
    Pass(QzIteration& owner, Group& group)
        : owner_(owner), group_(group), row_runs_(group.logs[kX].runs()) {}

    void move_to(Index begin, Index end) {
      column_runs_.resize(static_cast<std::size_t>(begin), group_.logs[kY].runs());
      turn_rows(end);
    }

    template <class Work>
    void in_window(Index begin, Index end, const Work& work) {
      move_to(begin, end);
      StripPencil<Scalar>& form = owner_.form_;
      owner_.window_.load(form, begin * kHeight, std::min(end * kHeight, form.n), group_.logs);
      work();
      owner_.window_.store(form);
    }

    void finish() {
      turn_rows(group_.strips);
      Index strip = 0;
      for (const std::size_t from : column_runs_) {
        for (Matrix& matrix : owner_.form_.pencil) {
          group_.logs[kY].turn_columns(matrix.strip(strip), from);
        }
        ++strip;
      }
    }

   private:
    void turn_rows(Index end) {
      for (; entered_ < end; ++entered_) {
        for (Matrix& matrix : owner_.form_.pencil) {
          group_.logs[kX].turn_rows(matrix, entered_, row_runs_, owner_.scratch_);
        }
      }
    }

    QzIteration& owner_;
    Group& group_;
    Index entered_ = 0;
    // The first run that the columns right of the window lack, and that each strip above it does.
    std::size_t row_runs_;
    std::vector<std::size_t> column_runs_;
  };

  void solve_in_window(const ActiveBlock& block, Group& group) {
    Pass pass(*this, group);
    pass.in_window(block.top / kHeight, block.last / kHeight + 1, [&] {
      if (!window_.solve(block.top, block.last, least_beta_)) deflation_.give_up();
    });
    pass.finish();
  }

  // A bulge keeps far enough behind the one before that each sweep is the same as by itself.
  void chase(const ActiveBlock& block, Group& group) {
    Index length = kWindowStride;
    for (const Bulge& bulge : bulges_) length += bulge.depth + 1;
    Pass pass(*this, group);
    while (!bulges_.empty() && bulges_.back().position <= block.last) {
      const Index tail = bulges_.back().position;
      const Index end = std::min(tail + length, block.last) / kHeight + 1;
      pass.in_window(std::max(tail - 1, block.top) / kHeight, end, [&] {
        Index ahead = block.last + 1;
        for (Bulge& bulge : bulges_) {
          window_.advance(bulge, block, ahead > block.last ? ahead : ahead - bulge.depth - 1);
          ahead = bulge.position;
        }
      });
    }
    pass.finish();
  }

  StripPencil<Scalar>& form_;
  bool deflates_early_;
  double least_beta_;
  Deflation<Scalar> deflation_;
  QzWindow<Scalar> window_;
  typename QzWindow<Scalar>::Logs trial_;
  std::vector<Bulge> bulges_;
  Buffer<Slice> scratch_;
};

}  // namespace

template <class Scalar>
bool iterate_qz(StripPencil<Scalar>& form, Index first, Index last, QzGoal goal,
                bool deflates_early) {
  bool converged = false;
  parallel_for({1, 0, "QZ"}, [&](Index /*task*/) {
    converged = QzIteration<Scalar>(form, first, last, goal, deflates_early).run();
  });
  return converged;
}

template bool iterate_qz(StripPencil<double>&, Index, Index, QzGoal, bool);
template bool iterate_qz(StripPencil<Complex>&, Index, Index, QzGoal, bool);

}  // namespace gsdpert::core
