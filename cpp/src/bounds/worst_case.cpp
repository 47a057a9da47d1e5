// The perturbation that attains a sharp bound.
#include "bounds/enclosure.hpp"
#include "bounds/first_order.hpp"
#include "bounds/kinds.hpp"
#include "operator/gradients.hpp"
#include "schur/shifted.hpp"
#include "support/dense.hpp"
#include "support/lanczos.hpp"

namespace gsdpert::core {
namespace {

constexpr int kTrialPhases = 90;
constexpr int kAngleSweeps = 25;

// A quantity that changes by sum(alpha z) + conj(sum(beta z)), for z in (E_A, E_B) or (dA, dB).
struct Derivative {
  Pair<CMatrix> alpha, beta;
};

Pair<CMatrix> zeros(Index n) { return {CMatrix::Zero(n, n), CMatrix::Zero(n, n)}; }

// Finds the allowed (dA, dB) that makes a quantity change most.
class Maximizer {
 public:
  Maximizer(const Schur& schur, const Uncertainty& uncertainty)
      : schur_(schur), uncertainty_(uncertainty) {}

  Pencil operator()(Derivative derivative) const {
    const CMatrix conjugate_u = schur_.U.conjugate();
    const CMatrix conjugate_v = schur_.V.conjugate();
    Complex cross = 0;
    for (const PairIndex part : kPairIndices) {
      derivative.alpha[part] = sandwich(conjugate_u, derivative.alpha[part], conjugate_v);
      derivative.beta[part] = sandwich(conjugate_u, derivative.beta[part], conjugate_v);
      cross += square(part == kF ? uncertainty_.size.weight_f : uncertainty_.size.weight_g) *
               derivative.alpha[part].cwiseProduct(derivative.beta[part].conjugate()).sum();
    }
    // The real part of e^(i phi) times the change has the gradient e^(i phi) alpha + e^(-i phi)
    // beta. For a joint size the best phi is known; for the others it is searched for from there.
    const int trials = uncertainty_.size.joint > 0 ? 1 : kTrialPhases;
    Pair<CMatrix> best;
    double best_gain = -1;
    for (int trial = 0; trial < trials; ++trial) {
      checkpoint();
      const Complex turn = std::polar(1.0, kPi * trial / trials - std::arg(cross) / 2);
      Pair<CMatrix> gradient;
      for (const PairIndex part : kPairIndices) {
        gradient[part] = turn * derivative.alpha[part] + std::conj(turn) * derivative.beta[part];
      }
      const double trial_gain = gain(gradient);
      if (!(trial_gain <= best_gain)) {
        best_gain = trial_gain;
        best = std::move(gradient);
      }
    }
    if (!std::isfinite(best_gain)) throw std::invalid_argument("this entry has no finite bound");
    // Nothing moves this entry, so every perturbation attains its bound.
    if (best_gain == 0) best.fill(CMatrix::Ones(schur_.n(), schur_.n()));
    return {along(best, kF), along(best, kG)};
  }

 private:
  [[nodiscard]] const RMatrix* tolerance(PairIndex part) const {
    return uncertainty_.tolerances && !uncertainty_.known ? &(*uncertainty_.tolerances)[part]
                                                          : nullptr;
  }

  [[nodiscard]] double gain(const Pair<CMatrix>& gradient) const {
    if (tolerance(kF) == nullptr) {
      return uncertainty_.size.largest_change(frobenius_norm(gradient[kF]),
                                              frobenius_norm(gradient[kG]));
    }
    return moduli(gradient[kF]).cwiseProduct(*tolerance(kF)).sum() +
           moduli(gradient[kG]).cwiseProduct(*tolerance(kG)).sum();
  }

  [[nodiscard]] CMatrix along(const Pair<CMatrix>& gradient, PairIndex part) const {
    if (tolerance(part) != nullptr) {
      // The factor keeps rounding from pushing a modulus past its tolerance.
      return gradient[part].binaryExpr(*tolerance(part), [](Complex z, double allowed) {
        return std::conj(phase(z)) * (allowed * (1 - 8 * kRoundoff));
      });
    }
    const PerturbationSize& size = uncertainty_.size;
    const Pair<double> weights{size.weight_f, size.weight_g};
    const Pair<double> norms{frobenius_norm(gradient[kF]), frobenius_norm(gradient[kG])};
    const double joint = hypotenuse(weights[kF] * norms[kF], weights[kG] * norms[kG]);
    const double length =
        (part == kF ? size.a : size.b) +
        (joint > 0 ? size.joint * weights[part] * (weights[part] * norms[part] / joint) : 0);
    if (norms[part] == 0) {
      return CMatrix::Constant(schur_.n(), schur_.n(), length / power(schur_.n(), 1));
    }
    return gradient[part].conjugate() * (1 / norms[part]) * length;
  }

  const Schur& schur_;
  const Uncertainty& uncertainty_;
};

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
