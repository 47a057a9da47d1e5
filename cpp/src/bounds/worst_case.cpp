// The perturbation that attains a sharp bound.
#include "bounds/enclosure.hpp"
#include "bounds/first_order.hpp"
#include "bounds/kinds.hpp"
#include "operator/gradients.hpp"
#include "schur/shifted.hpp"
#include "sharp/maximizer.hpp"
#include "support/dense.hpp"
#include "support/lanczos.hpp"

namespace gsdpert::core {
namespace {

constexpr int kAngleSweeps = 25;

Pair<CMatrix> zeros(Index n) { return {CMatrix::Zero(n, n), CMatrix::Zero(n, n)}; }

Derivative entry_derivative(Cache& cache, const Entry& entry) {
  const UnknownLayout& layout = cache.layout();
  const bool unknown = entry.field == Field::x || entry.field == Field::y;
  if (!unknown && entry.i >= changing_rows(layout, entry.field, entry.j)) {
    return {zeros(layout.n()), zeros(layout.n())};
  }
  if (unknown ? entry.i >= layout.clusters().end(entry.j) && !layout.solvable(entry.i, entry.j)
              : layout.loose(entry.j) || (entry.direct() && layout.loose(entry.i))) {
    throw std::invalid_argument("a repeated eigenvalue leaves this entry without a finite bound");
  }
  Corner corner;
  OperatorL::Workspace workspace;
  const auto solved = [&](Gradient gradient) {
    solve_gradients(cache.schur(), cache.L(), &entry, 1, gradient, corner, workspace);
    return first_lane(corner);
  };
  Derivative derivative{solved(Gradient::alpha), solved(Gradient::beta)};
  if (const auto direct = entry.direct()) derivative.alpha[*direct](entry.i, entry.j) += 1;
  return derivative;
}

// left^T (beta E_A - alpha E_B) right, with the eigenvectors. A cluster has none that would serve,
// so there the singular vectors at the edge of its enclosure stand in.
Derivative eigenvalue_derivative(Cache& cache, const PerturbationSize& size, Index i) {
  const Schur& schur = cache.schur();
  Point point = eigenvalue_point(schur, i);
  CMatrix outer;
  if (cache.problem().simple[i]) {
    outer = product(CMatrix(cache.eigenvectors().left.col(i)),
                    CMatrix(cache.eigenvectors().right.col(i).transpose()));
  } else {
    point = offset_from(point, std::max(enclosure_radii(cache, size)[i], 100 * kRoundoff));
    const auto [left, right] = ShiftedPencil(schur, point).smallest_singular_vectors();
    outer = product(CMatrix(left.conjugate()), CMatrix(right.transpose()));
  }
  return {{point.beta * outer, -point.alpha * outer}, zeros(schur.n())};
}

// Raises left^H Y right in turn over the perturbation and over the two unit vectors.
Pencil worst_for_angle(Cache& cache, const Maximizer& maximize, PairIndex side, Index p) {
  if (!cache.layout().separates(p)) {
    throw std::invalid_argument("this angle has no bound: it cuts through a repeated eigenvalue");
  }
  const Index n = cache.n();
  auto left = start_vector<CVector>(n - p);
  auto right = start_vector<CVector>(p);
  Corner corner;
  OperatorL::Workspace workspace;
  for (int sweep = 1;; ++sweep) {
    corner.reset(cache.layout(), p, p);
    for (Index i = p; i < n; ++i) {
      for (Index j = 0; j < p; ++j)
        corner.row(side, i)[j].set_lane(0, std::conj(left[i - p]) * right[j]);
    }
    cache.L().solve_transposed(corner, workspace);
    Pencil change = maximize({first_lane(corner), zeros(n)});
    const CMatrix block =
        first_order_unknowns(cache, rotated(cache.schur(), change))[side].bottomLeftCorner(n - p,
                                                                                           p);
    if (sweep == kAngleSweeps || block.isZero(0)) return change;
    for (int step = 0; step < 5; ++step) {
      left = (block * right).stableNormalized();
      right = (block.adjoint() * left).stableNormalized();
    }
  }
}

// Row and column of position `index` of x or y.
Entry unknown_at(Field field, Index index, Index n) {
  Index j = 0;
  for (; index >= n - 1 - j; ++j) index -= n - 1 - j;
  return {field, j + 1 + index, j};
}

Pencil normalized_worst_case(Cache& cache, const Uncertainty& uncertainty, Field field, Index row,
                             Index column) {
  const Maximizer maximize(cache.schur(), uncertainty);
  switch (field) {
    case Field::x:
    case Field::y:
      return maximize(entry_derivative(cache, unknown_at(field, row, cache.n())));
    case Field::diag_T:
    case Field::diag_R:
      return maximize(
          entry_derivative(cache, {field == Field::diag_T ? Field::T : Field::R, row, row}));
    case Field::eigenvalues:
    case Field::chordal:
      return maximize(eigenvalue_derivative(cache, uncertainty.size, row));
    case Field::angle:
    case Field::left_angle:
      return worst_for_angle(cache, maximize, field == Field::angle ? kY : kX, row + 1);
    default:
      return maximize(entry_derivative(cache, {field, row, column}));
  }
}

}  // namespace

Pencil worst_case(Cache& cache, const Uncertainty& uncertainty, Field field, Index row,
                  Index column) {
  const auto [rows, cols] = field_shape(field, cache.n());
  if (row < 0 || row >= rows || column < 0 || column >= cols) {
    throw std::invalid_argument("index is outside the field");
  }
  Pencil change = normalized_worst_case(cache, uncertainty, field, row, column);
  change.A *= cache.schur().scales.a;
  change.B *= cache.schur().scales.b;
  cache.problem().scaling.undo(change.A);
  cache.problem().scaling.undo(change.B);
  return change;
}

}  // namespace gsdpert::core
