#include "schur/eigenvectors.hpp"

#include "schur/basis_step.hpp"
#include "schur/sphere.hpp"
#include "support/execution.hpp"
#include "support/unroll.hpp"

namespace gsdpert::core {
namespace {

// The rows above are updated for this many solved ones at a time.
constexpr Index kSolvedRows = 4;
using SolvedRows = std::array<ComplexLanes, kSolvedRows>;

// sums[k] -= the sum over c of matrix(k, top + c) solved[c], for k < top.
template <int kCount>
EIGEN_ALWAYS_INLINE void subtract_columns(const CMatrix& matrix, Index top,
                                          const SolvedRows& solved, ComplexLanes* sums) {
  const SolvedRows factors = solved;
  const Complex* const first = matrix.col(top).data();
  const Index n = matrix.rows();
  for (Index k = 0; k < top; ++k) {
    ComplexLanes sum = sums[k];
    unrolled<kCount>([&](auto step) {
      constexpr Index kColumn = kCount - 1 - step;
      sum = minus_product(sum, broadcast(first[kColumn * n + k]), factors[kColumn]);
    });
    sums[k] = sum;
  }
}

// Solves for up to four columns of Q and P at once, from T11 q - p t_jj = f, R11 q - p r_jj = g.
// The columns belong to different blocks, so none needs another.
class BasisSolver {
 public:
  BasisSolver(const CMatrix& T, const CMatrix& R, const Partition& blocks, RightBases& bases)
      : T_(T), R_(R), blocks_(blocks), bases_(bases), f_(T.rows()), g_(T.rows()) {}

  void solve(Index first, Index count) {
    const Index rows = blocks_.begin(first + count - 1);
    ComplexLanes alpha{}, beta{};
    RealLanes lengths = broadcast(1.0);
    std::fill_n(f_.data(), rows, ComplexLanes{});
    std::fill_n(g_.data(), rows, ComplexLanes{});
    for (Index lane = 0; lane < count; ++lane) {
      const Index j = first + lane;
      const Point point = on_sphere(T_(j, j), R_(j, j));
      alpha.set_lane(lane, point.alpha);
      beta.set_lane(lane, point.beta);
      lengths[lane] = -1 / length_of(T_(j, j), R_(j, j));
      load_right_sides(j, lane);
    }
    SolvedRows solved;
    for (Index i = rows - 1; i >= 0; --i) {
      const ComplexLanes t_beta = T_(i, i) * beta;
      const ComplexLanes r_alpha = R_(i, i) * alpha;
      ComplexLanes reciprocals{};
      for (Index lane = 0; lane < count; ++lane) {
        if (i >= blocks_.begin(first + lane)) continue;
        // A repeated eigenvalue gets the pivot of a pencil within rounding, as in LAPACK.
        const Complex pivot = coincide(t_beta.lane(lane), r_alpha.lane(lane))
                                  ? kRoundoff * length_of(T_(i, i), R_(i, i))
                                  : t_beta.lane(lane) - r_alpha.lane(lane);
        reciprocals.set_lane(lane, reciprocal(pivot));
      }
      const ComplexLanes q = basis_entry_q(alpha, beta, reciprocals, f_[i], g_[i]);
      const Index top = i - i % kSolvedRows;
      for (Index k = i; k >= top; --k) {
        f_[k] = minus_product(f_[k], broadcast(T_(k, i)), q);
        g_[k] = minus_product(g_[k], broadcast(R_(k, i)), q);
      }
      solved[i - top] = q;
      if (i == top) {
        with_constant<kSolvedRows>(std::min(kSolvedRows, rows - top), [&](auto count_of_rows) {
          subtract_columns<count_of_rows>(T_, top, solved, f_.data());
          subtract_columns<count_of_rows>(R_, top, solved, g_.data());
        });
      }
      const ComplexLanes p = basis_entry_p(alpha, beta, lengths, f_[i], g_[i]);
      for (Index lane = 0; lane < count; ++lane) {
        if (i >= blocks_.begin(first + lane)) continue;
        bases_.Q(i, first + lane) = q.lane(lane);
        bases_.P(i, first + lane) = p.lane(lane);
      }
    }
  }

 private:
  void load_right_sides(Index j, Index lane) {
    const Index top = blocks_.begin(j);
    for (const auto& [matrix, side] : {std::pair{&T_, &f_}, {&R_, &g_}}) {
      for (Index i = 0; i < top; ++i) (*side)[i].set_lane(lane, -(*matrix)(i, j));
      if (j == top) continue;
      const CVector earlier =
          bases_.P.block(0, top, top, j - top) * matrix->col(j).segment(top, j - top);
      for (Index i = 0; i < top; ++i) (*side)[i].set_lane(lane, earlier[i] - (*matrix)(i, j));
    }
  }

  const CMatrix& T_;
  const CMatrix& R_;
  const Partition& blocks_;
  RightBases& bases_;
  Buffer<ComplexLanes> f_, g_;
};

}  // namespace

RightBases right_bases(const CMatrix& T, const CMatrix& R, const Partition& blocks) {
  const Index n = T.rows();
  RightBases bases{CMatrix::Identity(n, n), CMatrix::Identity(n, n)};
  // A task takes the blocks that begin in its strip of columns.
  run_workers({strip_count(n), power(n, 3), "eigenvectors"}, [&](Tasks& tasks) {
    BasisSolver solver(T, R, blocks, bases);
    for (Index strip = 0; tasks.next(strip);) {
      const Index end = std::min(n, (strip + 1) * kLanes);
      for (Index j = strip * kLanes; j < end;) {
        Index singles = 0;
        while (j + singles < end && blocks.size(j + singles) == 1) ++singles;
        if (singles > 0) {
          solver.solve(j, singles);
        } else if (blocks.begin(j) == j) {
          for (Index member = j; member < blocks.end(j); ++member) {
            checkpoint();
            solver.solve(member, 1);
          }
        }
        j = singles > 0 ? j + singles : blocks.end(j);
      }
    }
  });
  return bases;
}

// Transposing about the antidiagonal keeps the pencil upper triangular and exchanges the sides.
Eigenvectors::Eigenvectors(const Schur& schur, const Partition& blocks)
    : right(right_bases(schur.T, schur.R, blocks).Q),
      left(right_bases(schur.T.transpose().reverse(), schur.R.transpose().reverse(),
                       blocks.reversed())
               .Q.reverse()),
      norm_products(schur.n()) {
  for (Index k = 0; k < schur.n(); ++k) {
    norm_products[k] = or_infinity(right.col(k).norm() * left.col(k).norm());
  }
}

}  // namespace gsdpert::core
