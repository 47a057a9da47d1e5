// A residual of the size of rounding cannot be measured in working precision. So each matrix is cut
// into a head, whose parts are multiples of 2^-22, and a tail (Ozaki, Ogita, Oishi and Rump, 2012).
// For a row and a column of heads, every partial sum is a multiple of 2^-44 and, by Cauchy-Schwarz,
// below 2^9: their product is exact in any order of summation. Only the products with a tail are
// rounded, and the standard bound on that is a millionth of what it would have been.
#include "schur/backward_error.hpp"

#include "support/dense.hpp"

namespace gsdpert::core {
namespace {

// Adding and subtracting 1.5 * 2^30 rounds a part to a multiple of 2^-22.
constexpr double kHeadShift = 0x1.8p30;
// The heads of matrices up to this norm multiply exactly with those of U and V.
constexpr double kLargestSplitNorm = 64;
// In units of sqrt(n) u |A|. The proof does not need it: it is room for the rounding of the
// triangular solves and quotients by which bounds are then evaluated.
constexpr double kEvaluationMargin = 4;

struct HeadAndTail {
  explicit HeadAndTail(const CMatrix& matrix)
      : head((matrix.array() + Complex(kHeadShift, kHeadShift)) - Complex(kHeadShift, kHeadShift)),
        tail(matrix - head) {}

  CMatrix head, tail;
};

// |fl(X Y) - X Y| <= this |X| |Y| for complex matrices of order n, with room for a few sums.
double product_rounding(Index n) { return 3 * static_cast<double>(n + 8) * kRoundoff; }

// E = Q^H Q - I. A singular value of Q is sqrt(1 + e) for an eigenvalue e of E.
struct UnitaryExcess {
  UnitaryExcess(const CMatrix& Q, const HeadAndTail& split)
      : matrix(departure_from_unitary(split.head)) {
    const CMatrix mixed = adjoint_product(CMatrix(Q - 0.5 * split.tail), split.tail);
    matrix += mixed + mixed.adjoint();
    const double norm = matrix.norm();
    error = product_rounding(Q.rows()) * (2 * Q.norm() * split.tail.norm() + norm);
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
    distance = excess.distance();
    error = excess.loss > 0.5
                ? kInfinity
                : square(excess.loss) / 2 + excess.error +
                      product_rounding(Q.rows()) * Q.norm() * excess.loss + kRoundoff * tail.norm();
  }

  double distance;  // |Q - Q0|
  double error;     // |head + tail - Q0|
};

// |M V0 - U0 S| for M = A and S = T, or M = B and S = R.
double residual_norm(const CMatrix& M, const CMatrix& S, const NearestUnitary& U,
                     const NearestUnitary& V) {
  const Index n = M.rows();
  const double norm_m = frobenius_norm(M);
  const double norm_s = frobenius_norm(S);
  const double norm = std::max(norm_m, norm_s);
  const double trivial = (norm_m + norm_s) * (1 + product_rounding(n * n));
  if (norm == 0 || norm > kLargestSplitNorm) return trivial;
  const HeadAndTail m(M);
  const HeadAndTail s(S);
  CMatrix residual = product(m.head, V.head);
  residual -= product(U.head, s.head);
  residual += product(M, V.tail);
  residual += product(m.tail, V.head);
  residual -= product(U.tail, S);
  residual -= product(U.head, s.tail);
  const double rounded = norm * (U.tail.norm() + V.tail.norm()) + m.tail.norm() * V.head.norm() +
                         s.tail.norm() * U.head.norm();
  const double margin = kEvaluationMargin * std::sqrt(static_cast<double>(n)) * kRoundoff;
  return std::min(trivial, frobenius_norm(residual) * (1 + product_rounding(n * n)) +
                               product_rounding(n) * rounded + (U.error + V.error + margin) * norm);
}

}  // namespace

PerturbationSize nominal_rounding(const Schur& schur) {
  const double relative = stable_residual(schur.n());
  return BackwardError{relative * schur.T.norm(), relative * schur.R.norm()}.size(schur.scales);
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
    return {relative * schur.T.norm(), relative * schur.R.norm(), u, v};
  }
  const NearestUnitary U(schur.U);
  const NearestUnitary V(schur.V);
  return {residual_norm(pencil->A, schur.T, U, V), residual_norm(pencil->B, schur.R, U, V),
          U.distance + margin, V.distance + margin};
}

}  // namespace gsdpert::core
