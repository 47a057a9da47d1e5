// The products that residual_bounds.hpp turns into bounds.
#include "schur/backward_error.hpp"

#include <memory>

#include "schur/qz_check.hpp"
#include "schur/residual_bounds.hpp"
#include "support/dense.hpp"
#include "support/execution.hpp"
#include "support/product.hpp"

namespace gsdpert::core {
namespace {

// Up to this order U and V, and then A and B, are measured side by side, so that the steps between
// the products are shared out too. Beyond it those are negligible, and memory is not.
constexpr Index kSideBySideUpTo = 700;

template <class Body>
void for_both(Index n, const Body& body) {
  parallel_for({2, n <= kSideBySideUpTo ? 5 * power(n, 3) : 0}, body);
}

struct HeadAndTail {
  explicit HeadAndTail(const CMatrix& matrix)
      : head(matrix.unaryExpr(
            [](Complex z) { return Complex(head_of(z.real()), head_of(z.imag())); })),
        tail(matrix - head) {}

  CMatrix head, tail;
};

// Q^H Q - I, as (head^H head - I) + M + M^H with M = (Q - tail / 2)^H tail.
CMatrix unitary_excess(const CMatrix& Q, const HeadAndTail& split) {
  CMatrix excess = departure_from_unitary(split.head);
  CMatrix mixed = CMatrix::Zero(Q.rows(), Q.cols());
  add_quick_product(mixed, Q - 0.5 * split.tail, split.tail, {1, true});
  excess += mixed + mixed.adjoint();
  return excess;
}

ExcessBound bound_excess(const CMatrix& Q, const HeadAndTail& split, const CMatrix& excess) {
  return {Q.rows(), frobenius_norm(Q), frobenius_norm(split.tail), frobenius_norm(excess)};
}

// Q - Q E / 2, as head + tail.
struct NearestUnitary : HeadAndTail {
  explicit NearestUnitary(const CMatrix& Q) : HeadAndTail(Q), bound(take_newton_step(Q)) {}

  NewtonBound take_newton_step(const CMatrix& Q) {
    const CMatrix excess = unitary_excess(Q, *this);
    const ExcessBound before = bound_excess(Q, *this, excess);
    add_quick_product(tail, Q, excess, {-0.5});
    return {Q.rows(), frobenius_norm(Q), before, frobenius_norm(tail)};
  }

  NewtonBound bound;
};

// |M V0 - U0 S| for M = A and S = T, or M = B and S = R. `whole_v` is the head of V plus its tail.
double residual_norm(const CMatrix& M, const CMatrix& S, const NearestUnitary& U,
                     const NearestUnitary& V, const CMatrix& whole_v) {
  const ResidualBound bound{M.rows(), frobenius_norm(M), frobenius_norm(S)};
  if (!bound.measurable()) return bound.trivial();
  const HeadAndTail s(S);
  const HeadAndTail m(M);
  // The heads come first: their difference is exact, and no later sum is larger than the tails.
  CMatrix residual = CMatrix::Zero(M.rows(), M.cols());
  add_quick_product(residual, m.head, V.head);
  add_quick_product(residual, U.head, s.head, {-1});
  add_quick_product(residual, m.head, V.tail);
  add_quick_product(residual, m.tail, whole_v);
  add_quick_product(residual, U.head, s.tail, {-1});
  add_quick_product(residual, U.tail, S, {-1});
  const double tails = frobenius_norm(m.tail) + frobenius_norm(s.tail);
  return bound.from(frobenius_norm(residual), tails, U.bound, V.bound);
}

double distance_from_unitary(const CMatrix& Q) {
  const HeadAndTail split(Q);
  return bound_excess(Q, split, unitary_excess(Q, split)).distance();
}

}  // namespace

PerturbationSize nominal_rounding(const Schur& schur) {
  const double relative = stable_residual(schur.n());
  return BackwardError{relative * frobenius_norm(schur.T), relative * frobenius_norm(schur.R)}.size(
      schur.scales);
}

PerturbationSize estimated_rounding(const Schur& schur, const Pencil& pencil) {
  const auto estimate = [&](const CMatrix& M, const CMatrix& S) {
    return estimate_residual(schur.n(), M.data(), {S.data(), schur.U.data(), schur.V.data()}) +
           kEvaluationMargin * unitary_margin(schur.n()) * frobenius_norm(M);
  };
  return BackwardError{estimate(pencil.A, schur.T), estimate(pencil.B, schur.R)}.size(schur.scales);
}

BackwardError measure_backward_error(const Schur& schur, const std::optional<Pencil>& pencil,
                                     double precision) {
  const Index n = schur.n();
  assert(schur.U.rows() == n && schur.V.rows() == n);
  if (n == 0) return {};
  const double margin = unitary_margin(n);
  if (!pencil) {
    const double u = distance_from_unitary(schur.U) + margin;
    const double v = distance_from_unitary(schur.V) + margin;
    const double relative = u + v + u * v + stable_residual(n, precision);
    return {relative * frobenius_norm(schur.T), relative * frobenius_norm(schur.R), u, v};
  }
  Pair<std::unique_ptr<NearestUnitary>> nearest;
  for_both(n, [&](Index side) {
    nearest[side] = std::make_unique<NearestUnitary>(side == kX ? schur.U : schur.V);
  });
  const NearestUnitary& U = *nearest[kX];
  const NearestUnitary& V = *nearest[kY];
  const CMatrix whole_v = V.head + V.tail;
  Pair<double> residuals{};
  for_both(n, [&](Index part) {
    residuals[part] = part == kF ? residual_norm(pencil->A, schur.T, U, V, whole_v)
                                 : residual_norm(pencil->B, schur.R, U, V, whole_v);
  });
  return {residuals[kF], residuals[kG], U.bound.distance + margin, V.bound.distance + margin};
}

}  // namespace gsdpert::core
