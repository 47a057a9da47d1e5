// A residual of the size of rounding cannot be measured in working precision. So each matrix is cut
// into a head, whose parts are multiples of 2^-22, and a tail (Ozaki, Ogita, Oishi and Rump, 2012).
// For a row and a column of heads, every partial sum is a multiple of 2^-44 and, by Cauchy-Schwarz,
// below 2^9: their product is exact in any order of summation. Only the products with a tail are
// rounded, and the standard bound on that is a millionth of what it would have been.
#include "schur/backward_error.hpp"

#include "support/dense.hpp"
#include "support/execution.hpp"
#include "support/kernels.hpp"

namespace gsdpert::core {
namespace {

// Adding and subtracting 1.5 * 2^30 rounds a part to a multiple of 2^-22.
constexpr double kHeadShift = 0x1.8p30;
// The heads of matrices up to this norm multiply exactly with those of U and V.
constexpr double kLargestSplitNorm = 64;
// In units of sqrt(n) u |A|. The proof does not need it: it is room for the rounding of the
// triangular solves and quotients by which bounds are then evaluated.
constexpr double kEvaluationMargin = 4;
// The rows of a residual that one task forms.
constexpr Index kResidualRows = 8 * kLanes;

struct HeadAndTail {
  explicit HeadAndTail(const CMatrix& matrix)
      : head((matrix.array() + Complex(kHeadShift, kHeadShift)) - Complex(kHeadShift, kHeadShift)),
        tail(matrix - head) {}

  CMatrix head, tail;
};

// |fl(X Y) - X Y| <= this |X| |Y| for complex matrices of order n, with room for a few sums.
double sum_rounding(Index n) { return 3 * static_cast<double>(n + 8) * kRoundoff; }

// E = Q^H Q - I. A singular value of Q is sqrt(1 + e) for an eigenvalue e of E.
struct UnitaryExcess {
  UnitaryExcess(const CMatrix& Q, const HeadAndTail& split)
      : matrix(departure_from_unitary(split.head)) {
    const CMatrix mixed = adjoint_product(CMatrix(Q - 0.5 * split.tail), split.tail);
    matrix += mixed + mixed.adjoint();
    const double norm = frobenius_norm(matrix);
    error = sum_rounding(Q.rows()) * (2 * frobenius_norm(Q) * frobenius_norm(split.tail) + norm);
    loss = norm + error;
  }

  // |Q - Q0|
  [[nodiscard]] double distance() const { return loss / (1 + std::sqrt(std::max(1 - loss, 0.0))); }

  CMatrix matrix;
  double error;  // of `matrix`
  double loss;   // |E|
};

// One Newton step Q - Q E / 2, kept as head + tail, is within |E|^2 / 2 of Q0 for |E| <= 1/2.
struct NearestUnitary : HeadAndTail {
  explicit NearestUnitary(const CMatrix& Q) : HeadAndTail(Q) {
    const UnitaryExcess excess(Q, *this);
    tail -= 0.5 * product(Q, excess.matrix);
    whole = head + tail;
    tail_norm = frobenius_norm(tail);
    distance = excess.distance();
    error = excess.loss > 0.5 ? kInfinity
                              : square(excess.loss) / 2 + excess.error +
                                    sum_rounding(Q.rows()) * frobenius_norm(Q) * excess.loss +
                                    kRoundoff * tail_norm;
  }

  CMatrix whole;
  double tail_norm;
  double distance;  // |Q - Q0|
  double error;     // |head + tail - Q0|
};

// Rows top.. of a head and a tail as left factors: strip by strip of four rows, and in each strip
// one lane vector for each column. Rows past the end are zero.
struct PackedRows {
  PackedRows(const HeadAndTail& matrix, Index top, Index rows) {
    const Index n = matrix.head.cols();
    head.assign_zeros(strip_count(rows) * n);
    tail.assign_zeros(strip_count(rows) * n);
    for (Index k = 0; k < n; ++k) {
      for (Index i = 0; i < rows; ++i) {
        head[i / kLanes * n + k].set_lane(i % kLanes, matrix.head(top + i, k));
        tail[i / kLanes * n + k].set_lane(i % kLanes, matrix.tail(top + i, k));
      }
    }
  }

  Buffer<ComplexLanes> head, tail;
};

// The sum of the squares of some rows of M V + U N, where N = -S is upper triangular.
double squared_rows(const HeadAndTail& M, const NearestUnitary& V, const NearestUnitary& U,
                    const HeadAndTail& N, const CMatrix& whole_n, Index top) {
  const Index n = whole_n.rows();
  const Index rows = std::min(kResidualRows, n - top);
  const PackedRows m(M, top, rows);
  const PackedRows u(U, top, rows);
  RealLanes squares{};
  for (Index j = 0; j < n; j += kTile) {
    if (j % (16 * kTile) == 15 * kTile) checkpoint();
    const Index cols = std::min(kTile, n - j);
    for (Index strip = 0; strip < strip_count(rows); ++strip) {
      const auto term = [&](const Buffer<ComplexLanes>& left, const CMatrix& right, Index depth) {
        return Term{right.data() + j * n, n, left.data() + strip * n, depth};
      };
      Tile exact, of_m, of_n;
      multiply(cols, term(m.head, V.head, n), term(u.head, N.head, j + cols), exact.data());
      multiply(cols, term(m.head, V.tail, n), term(m.tail, V.whole, n), of_m.data());
      multiply(cols, term(u.head, N.tail, j + cols), term(u.tail, whole_n, j + cols), of_n.data());
      for (Index c = 0; c < cols; ++c) squares += squared_modulus(exact[c] + (of_m[c] + of_n[c]));
    }
  }
  return squares.sum();
}

// |M V0 - U0 S| for M = A and S = T, or M = B and S = R.
double residual_norm(const CMatrix& M, const CMatrix& S, const NearestUnitary& U,
                     const NearestUnitary& V) {
  const Index n = M.rows();
  const double norm_m = frobenius_norm(M);
  const double norm_s = frobenius_norm(S);
  const double norm = std::max(norm_m, norm_s);
  const double trivial = (norm_m + norm_s) * (1 + sum_rounding(n * n));
  if (norm == 0 || norm > kLargestSplitNorm) return trivial;
  const HeadAndTail m(M);
  const CMatrix negated = -S;
  const HeadAndTail s(negated);
  RVector squares((n + kResidualRows - 1) / kResidualRows);
  const auto add_rows = [&](Index task) {
    squares[task] = squared_rows(m, V, U, s, negated, task * kResidualRows);
  };
  if (squares.size() == 1) {
    add_rows(0);
  } else {
    parallel_for({squares.size(), 5 * power(n, 3)}, add_rows);
  }
  // U and V have the norm sqrt(n), give or take a quarter.
  const double root_n = std::sqrt(static_cast<double>(n));
  const double rounded = norm * (U.tail_norm + V.tail_norm) +
                         1.25 * root_n * (frobenius_norm(m.tail) + frobenius_norm(s.tail));
  const double margin = kEvaluationMargin * root_n * kRoundoff;
  return std::min(trivial, std::sqrt(squares.sum()) * (1 + sum_rounding(n * n)) +
                               sum_rounding(2 * n) * rounded + (U.error + V.error + margin) * norm);
}

}  // namespace

PerturbationSize nominal_rounding(const Schur& schur) {
  const double relative = stable_residual(schur.n());
  return BackwardError{relative * frobenius_norm(schur.T), relative * frobenius_norm(schur.R)}.size(
      schur.scales);
}

BackwardError measure_backward_error(const Schur& schur, const std::optional<Pencil>& pencil,
                                     double precision) {
  assert(schur.U.rows() == schur.n() && schur.V.rows() == schur.n());
  if (schur.n() == 0) return {};
  const double margin = std::sqrt(static_cast<double>(schur.n())) * kRoundoff;
  if (!pencil) {
    const double u = UnitaryExcess(schur.U, HeadAndTail(schur.U)).distance() + margin;
    const double v = UnitaryExcess(schur.V, HeadAndTail(schur.V)).distance() + margin;
    const double relative = u + v + u * v + stable_residual(schur.n(), precision);
    return {relative * frobenius_norm(schur.T), relative * frobenius_norm(schur.R), u, v};
  }
  const NearestUnitary U(schur.U);
  const NearestUnitary V(schur.V);
  return {residual_norm(pencil->A, schur.T, U, V), residual_norm(pencil->B, schur.R, U, V),
          U.distance + margin, V.distance + margin};
}

}  // namespace gsdpert::core
