#include "schur/regular_part.hpp"

#include <algorithm>
#include <tuple>

#include "schur/balance.hpp"
#include "schur/regular_part_rank.hpp"
#include "support/dense.hpp"
#include "support/machine.hpp"

namespace gsdpert::core {
namespace {

// The default tolerance starts at this multiple of the longer side. Each stair magnifies the
// rounding of those before it, so the default grows from stair to stair, up to a ceiling.
constexpr double kToleranceOfSide = 1e-13;
constexpr double kToleranceGrowth = 10;
constexpr double kToleranceCeiling = 1e-8;
// A decision is close if a singular value kept is under the first multiple of the tolerance, or
// under the second multiple of one dropped.
constexpr double kCloseToTolerance = 100;
constexpr double kNarrowGap = 1e3;
// With a kept singular value below this, further points are tried.
constexpr double kClearlyKept = 1e-5;

// The staircase looks at the pencil from one point, where cos(angle) A + sin(angle) B is its B, and
// is the more accurate the further that is from every eigenvalue. These are real, spread out, and
// no round numbers.
constexpr std::array<double, 6> kViewingAngles{0.61, 2.23, 1.37, 2.94, 0.19, 1.79};

// One stair: `columns` null vectors of B, on which A has the rank `rows`.
struct Stair {
  Index rows, columns;
};

// What is left of the pencil, as left^H (A, B) right, and an account of the decisions so far.
//
// The stairs of sizes (2, 3) and (1, 1) end in a B of full column rank:
//
//       A:  a a a * * *      B:  0 0 0 * * *       Stair k, counted from 0, shows
//           a a a * * *          0 0 0 * * *       columns - rows column indices of k. If the next
//           0 0 0 a * *          0 0 0 0 * *       has fewer columns than this has rows, a Jordan
//           0 0 0 0 * *          0 0 0 0 b b       block of size k + 1 ends at the point itself.
//           0 0 0 0 * *          0 0 0 0 b b
class Staircase {
 public:
  Staircase(const Pencil& unit, double angle, double tolerance, double ceiling)
      : A_(std::cos(angle) * unit.B - std::sin(angle) * unit.A),
        B_(std::cos(angle) * unit.A + std::sin(angle) * unit.B),
        bases_{CMatrix::Identity(A_.rows(), A_.rows()), CMatrix::Identity(A_.cols(), A_.cols())},
        tolerance_(tolerance),
        ceiling_(ceiling) {
    // Row indices are the column indices of the adjoint. A wide pencil has at least one.
    for (Index widest = A_.cols();;) {
      const Index jordan_blocks = remove_column_indices(widest);
      A_.adjointInPlace();
      B_.adjointInPlace();
      mirrored_ = !mirrored_;
      if (nullity_ < 0) nullity_ = jordan_blocks + static_cast<Index>(indices_[0].size());
      if (A_.rows() == A_.cols()) break;
      // The rank at the point has been decided, and is not to be decided again.
      widest = std::max<Index>(A_.cols() - A_.rows(), 0) + jordan_blocks;
    }
  }

  [[nodiscard]] bool clear() const { return kept_ >= kClearlyKept && !close(); }

  [[nodiscard]] bool agrees_with(const Staircase& other) const {
    return indices_ == other.indices_;
  }
  // Whether some minimal index is positive. The indices account for the rank beyond the regular
  // part.
  [[nodiscard]] bool has_chain() const {
    return bases_[1].rows() - static_cast<Index>(indices_[0].size()) > A_.rows();
  }

  // The normal rank is the highest at any point. After that, the most singular structure is the one
  // to find: magnified rounding only ever lengthens a chain, at the expense of the regular part.
  [[nodiscard]] bool better_than(const Staircase& other) const { return merit() > other.merit(); }

  [[nodiscard]] RegularPart finish(const Pencil& pencil, double tolerance) const {
    const auto projected = [&](const CMatrix& matrix) {
      return adjoint_product(bases_[0], product(matrix, bases_[1]));
    };
    KroneckerStructure found{pencil.A.cols() - static_cast<Index>(indices_[0].size()),
                             indices_[0],
                             indices_[1],
                             tolerance,
                             std::sqrt(zeroed_squares_),
                             gap(),
                             close()};
    std::sort(found.column_indices.begin(), found.column_indices.end());
    std::sort(found.row_indices.begin(), found.row_indices.end());
    return {{projected(pencil.A), projected(pencil.B)}, bases_[0], bases_[1], std::move(found)};
  }

 private:
  [[nodiscard]] double gap() const { return dropped_ > 0 ? kept_ / dropped_ : kInfinity; }
  [[nodiscard]] bool close() const { return barely_kept_ || forced_ || gap() < kNarrowGap; }
  [[nodiscard]] std::tuple<Index, bool, std::size_t, Index, double> merit() const {
    return {-nullity_, !forced_, indices_[0].size(), A_.rows(), kept_};
  }
  CMatrix& row_basis() { return bases_[mirrored_ ? 1 : 0]; }
  CMatrix& column_basis() { return bases_[mirrored_ ? 0 : 1]; }

  RankDecision decide(const CMatrix& matrix, Index least, Index most) {
    RankDecision decision(matrix, tolerance_, least, most);
    kept_ = std::min(kept_, decision.kept());
    dropped_ = std::max(dropped_, decision.dropped());
    barely_kept_ = barely_kept_ || decision.kept() < kCloseToTolerance * tolerance_;
    forced_ = forced_ || decision.dropped() > tolerance_;
    return decision;
  }

  void set_to_zero(Eigen::Ref<CMatrix> block) {
    zeroed_squares_ += block.squaredNorm();
    block.setZero();
  }

  // Makes a stair in the rows and columns from `done` to `end`, with no more than `widest` columns,
  // or of the size that is `known`.
  Stair make_stair(Stair done, Stair end, Index widest, const Stair* known) {
    const Index rows = end.rows - done.rows, columns = end.columns - done.columns;
    const Index least = std::max<Index>(columns - (known != nullptr ? known->columns : widest), 0);
    const RankDecision of_b = decide(B_.block(done.rows, done.columns, rows, columns).adjoint(),
                                     least, known != nullptr ? least : columns);
    const Index nullity = columns - of_b.rank();
    if (nullity == 0) return {0, 0};
    const PivotedQr null_space(of_b.complement());
    for (CMatrix* matrix : {&A_, &B_, &column_basis()}) {
      null_space.turn_columns(matrix->middleCols(done.columns, columns));
    }
    set_to_zero(B_.block(done.rows, done.columns, rows, nullity));

    const RankDecision of_a =
        decide(A_.block(done.rows, done.columns, rows, nullity), known != nullptr ? known->rows : 0,
               known != nullptr ? known->rows : nullity);
    const PivotedQr range(of_a.range());
    for (CMatrix* matrix : {&A_, &B_}) range.turn_rows(matrix->middleRows(done.rows, rows));
    range.turn_columns(row_basis().middleCols(done.rows, rows));
    set_to_zero(A_.block(done.rows + of_a.rank(), done.columns, rows - of_a.rank(), nullity));
    tolerance_ = std::min(kToleranceGrowth * tolerance_, ceiling_);
    return {of_a.rank(), nullity};
  }

  // Returns the number of Jordan blocks at the point.
  Index remove_column_indices(Index widest) {
    const Stair whole{A_.rows(), A_.cols()};
    Staircase before = *this;
    Stair done{0, 0};
    std::vector<Index> found;
    Index nullity = 0;
    for (Index k = 0;; ++k) {
      const Stair stair = make_stair(done, whole, widest, nullptr);
      if (stair.columns == 0) break;
      if (k == 0) nullity = stair.columns;
      found.insert(found.end(), static_cast<std::size_t>(stair.columns - stair.rows), k);
      done = {done.rows + stair.rows, done.columns + stair.columns};
      widest = stair.rows;
    }
    if (found.empty()) {  // nothing is to go, so nothing need change
      before.kept_ = kept_;
      before.barely_kept_ = barely_kept_;
      *this = std::move(before);
      return nullity;
    }
    Index chained = 0;
    for (const Index index : found) chained += index;
    if (done.rows > chained) done = leave_out_jordan_blocks(done, found);

    A_ = A_.bottomRightCorner(whole.rows - done.rows, whole.columns - done.columns).eval();
    B_ = B_.bottomRightCorner(A_.rows(), A_.cols()).eval();
    row_basis() = row_basis().rightCols(A_.rows()).eval();
    column_basis() = column_basis().rightCols(A_.cols()).eval();
    std::vector<Index>& indices = indices_[mirrored_ ? 1 : 0];
    indices.insert(indices.end(), found.begin(), found.end());
    return nullity - static_cast<Index>(found.size());
  }

  // The stairs up to `end` hold Jordan blocks at the point too, which belong to the regular part.
  // Seen from the opposite point they have none, and the indices give the size of every stair.
  Stair leave_out_jordan_blocks(Stair end, const std::vector<Index>& indices) {
    const auto from = [&](Index k) -> Index {
      return indices.end() - std::lower_bound(indices.begin(), indices.end(), k);
    };
    A_.swap(B_);
    Stair done{0, 0};
    for (Index k = 0; from(k) > 0; ++k) {
      const Stair known{from(k + 1), from(k)};
      make_stair(done, end, known.columns, &known);
      done = {done.rows + known.rows, done.columns + known.columns};
    }
    A_.swap(B_);
    return done;
  }

  CMatrix A_, B_;
  Pair<CMatrix> bases_;               // left and right
  Pair<std::vector<Index>> indices_;  // of the columns and of the rows
  bool mirrored_ = false;             // whether A_ and B_ are the adjoints
  double tolerance_, ceiling_;
  double kept_ = kInfinity, dropped_ = 0, zeroed_squares_ = 0;
  Index nullity_ = -1;  // of the whole pencil at the point, once known
  bool barely_kept_ = false;
  bool forced_ = false;  // whether a known rank made a singular value above the tolerance go
};

CMatrix with_unit_norm(const CMatrix& matrix) {
  const CMatrix scaled = matrix * (1 / binary_scale(matrix));
  const double norm = frobenius_norm(scaled);
  return norm > 0 ? CMatrix(scaled * (1 / norm)) : scaled;
}

// The rank at one point after balancing, which tells small rows and columns from dependent ones.
Index balanced_rank(const Pencil& unit, double tolerance) {
  const Index side = std::max(unit.A.rows(), unit.A.cols());
  Pencil padded{CMatrix::Zero(side, side), CMatrix::Zero(side, side)};
  padded.A.topLeftCorner(unit.A.rows(), unit.A.cols()) = unit.A;
  padded.B.topLeftCorner(unit.A.rows(), unit.A.cols()) = unit.B;
  if (balance(padded).rows.size() == 0) return 0;
  const CMatrix at_point = std::cos(kViewingAngles[0]) * with_unit_norm(padded.A) +
                           std::sin(kViewingAngles[0]) * with_unit_norm(padded.B);
  return RankDecision(at_point, tolerance, 0, side).rank();
}

}  // namespace

RegularPart regular_part(const Pencil& pencil, std::optional<double> tolerance) {
  assert(pencil.A.rows() == pencil.B.rows() && pencil.A.cols() == pencil.B.cols());
  if (tolerance && !(*tolerance >= 0 && *tolerance < 1)) {
    throw std::invalid_argument("tolerance must be at least 0 and below 1");
  }
  const Index side = std::max(pencil.A.rows(), pencil.A.cols());
  require_memory(350 * power(side, 2), "a pencil of this size", "take a smaller one");
  const double level = tolerance.value_or(kToleranceOfSide * power(side, 1));
  const Pencil unit{with_unit_norm(pencil.A), with_unit_norm(pencil.B)};
  const double ceiling = tolerance.value_or(std::max(level, kToleranceCeiling));
  Staircase best(unit, kViewingAngles[0], level, ceiling);
  // An eigenvalue near the point can join a chain and leave no trace, so a chain needs two views.
  bool enough = !best.has_chain() && best.clear();
  for (std::size_t k = 1; k < kViewingAngles.size() && !enough; ++k) {
    Staircase trial(unit, kViewingAngles[k], level, ceiling);
    enough = (!trial.has_chain() || trial.agrees_with(best)) && trial.clear();
    if (trial.better_than(best)) best = std::move(trial);
  }
  RegularPart part = best.finish(pencil, level);
  KroneckerStructure& found = part.structure;
  // A stated tolerance declares small entries to be noise; the default cannot know that they are.
  if (!tolerance && !found.close && found.rank < std::min(pencil.A.rows(), pencil.A.cols())) {
    found.close = balanced_rank(unit, kCloseToTolerance * level) > found.rank;
  }
  return part;
}

}  // namespace gsdpert::core
