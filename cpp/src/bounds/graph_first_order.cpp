// The largest first-order change of the selected subspace, entry by entry.
//
// V1 changes by V2 Y, where T22 Y - R22 Y Lambda = -U2^H S and S = dA V1 - dB V1 Lambda. Column b
// of L Y M is then -sum_j Psi_j U2^H s_j, where, from the last j to the first,
//
//     Psi_j (T22 - lambda_j R22) = M_jb L + (sum_{k > j} Lambda_jk Psi_k) R22.
//
// For X, L = [-X, I] V2 and M = V11^-1. Psi holds Psi_j as its column j. Only the entries of the
// gradient that have a tolerance are formed.
#include "bounds/graph_basis.hpp"
#include "support/dense.hpp"
#include "support/execution.hpp"

namespace gsdpert::core {
namespace {

CMatrix multipliers_of(const CMatrix& T22, const CMatrix& R22, const CMatrix& Lambda_T,
                       const CMatrix& L, const CVector& column) {
  const Index p = Lambda_T.rows(), q = L.rows();
  CMatrix Psi(q * q, p), later(q, q);
  for (Index j = p - 1; j >= 0; --j) {
    if (q > 32) checkpoint();
    Eigen::Map<CVector>(later.data(), q * q).noalias() =
        Psi.rightCols(p - 1 - j) * Lambda_T.col(j).tail(p - 1 - j);
    Eigen::Map<CMatrix> solved(Psi.col(j).data(), q, q);
    solved = column[j] * L + product(later, R22);
    const Complex lambda = Lambda_T(j, j);
    for (Index c = 0; c < q; ++c) {
      for (Index k = 0; k < c; ++k)
        solved.col(c) -= (T22(k, c) - lambda * R22(k, c)) * solved.col(k);
      solved.col(c) *= reciprocal(T22(c, c) - lambda * R22(c, c));
    }
  }
  return Psi;
}

// The Frobenius norm, for each row of L, of its part of Psi.
RVector multiplier_norms(const CMatrix& Psi, Index q) {
  const RVector squares = Psi.rowwise().squaredNorm();
  return squares.reshaped(q, q).rowwise().sum().cwiseSqrt();
}

// For each row of L, the sum of |gradient| times the tolerance. `right_factors` are V1^T and
// (V1 Lambda)^T.
RVector weighted_gradient_sums(const CMatrix& Psi, const CMatrix& U2H,
                               const Pair<CMatrix>& right_factors,
                               const Pair<RMatrix>& tolerances) {
  const Index q = U2H.rows(), n = U2H.cols();
  RVector sums = RVector::Zero(q);
  CMatrix weighted(q, n);
  for (const PairIndex half : kPairIndices) {
    const CMatrix by_columns = product(Psi, right_factors[half]);
    for (Index j = 0; j < n; ++j) {
      Index count = 0;
      for (Index i = 0; i < n; ++i) {
        const double tolerance = tolerances[half](i, j);
        if (tolerance > 0) weighted.col(count++) = tolerance * U2H.col(i);
      }
      if (count == 0) continue;
      const CMatrix left = Eigen::Map<const CMatrix>(by_columns.col(j).data(), q, q);
      sums += moduli(product(left, CMatrix(weighted.leftCols(count)))).rowwise().sum();
    }
  }
  return sums;
}

// The Schur form and the solves are those of a pencil near the one that the basis belongs to. What
// that adds to the right-hand side is at most fixed + slope |Y|_F.
struct EquationError {
  double fixed = kInfinity, slope = kInfinity;
};

EquationError equation_error(Cache& cache, const GraphBasis& basis, const Tolerance& tolerance) {
  const Schur& schur = cache.schur();
  const BackwardError& error = cache.problem().backward_error;
  const double rounding = product_rounding(cache.n());
  const Pair<double> sizes{spectral_norm(schur.T), spectral_norm(schur.R)};
  const double unitarity = 3 * (error.u + error.v);
  Pair<double> blur{error.a + unitarity * sizes[kF], error.b + unitarity * sizes[kG]};
  blur[basis.numerator] += 1.1 * frobenius_norm(basis.shift);
  const double first = blur[basis.numerator], second = blur[basis.denominator];
  const double inverse = spectral_norm(basis.R11_inverse), lambda = spectral_norm(basis.Lambda);
  const double inversion = rounding * (schur.T.norm() + schur.R.norm()) * basis.R11_inverse.norm();
  if (!(second * inverse < 0.125 && inversion < 0.125 && unitarity < 0.03)) return {};

  const double change = tolerance.entries ? frobenius_norm((*tolerance.entries)[kF]) +
                                                frobenius_norm((*tolerance.entries)[kG])
                                          : tolerance.norm_at(1);
  const double S = 2 * change * (1 + basis.Lambda.norm());
  const double solves =
      2 * rounding * (schur.T.norm() + schur.R.norm()) * (1 + basis.Lambda.norm());
  // U2^H B V1 is not quite zero, and lets in the change of Lambda.
  const double leak = 2 * second * inverse;
  const double coupling =
      sizes[basis.numerator] + first + (sizes[basis.denominator] + second) * lambda;
  return {(leak + unitarity + 4 * static_cast<double>(cache.n()) * rounding) * S,
          first + second * lambda + solves + leak * coupling};
}

}  // namespace

double first_order_cost(Index n, Index p, const Tolerance& tolerance) {
  if (tolerance.is_zero()) return 0;
  const Index q = n - p;
  Index for_each_multiplier = p * (p + 2 * q);
  if (tolerance.entries) {
    for_each_multiplier += 2 * p * n + ((*tolerance.entries)[kF].array() > 0).count() +
                           ((*tolerance.entries)[kG].array() > 0).count();
  }
  return power(q, 2) * static_cast<double>(p) * static_cast<double>(for_each_multiplier);
}

FirstOrder graph_first_order(Cache& cache, const GraphBasis& basis, const Tolerance& tolerance,
                             Coordinates coordinates, const GraphIntegrals* integrals) {
  const Schur& schur = cache.schur();
  const Index n = schur.n(), p = basis.X.cols(), q = n - p;
  if (tolerance.is_zero()) return {RMatrix::Zero(q, p), RMatrix::Zero(q, p)};
  const bool graph = coordinates == Coordinates::graph;
  const Pair<CMatrix> corners{schur.T.bottomRightCorner(q, q), schur.R.bottomRightCorner(q, q)};
  const CMatrix V2 = schur.V.rightCols(q), U2H = schur.U.rightCols(q).adjoint();
  const CMatrix L = graph ? product(basis.annihilator(), V2) : CMatrix(CMatrix::Identity(q, q));
  const CMatrix M = graph ? basis.V11_inverse : CMatrix(CMatrix::Identity(p, p));
  const CMatrix Lambda_T = basis.Lambda.transpose();
  Pair<CMatrix> right_factors;
  right_factors[basis.numerator] = schur.V.leftCols(p).transpose();
  right_factors[basis.denominator] = product(Lambda_T, right_factors[basis.numerator]);

  RMatrix sums(q, p), norms(q, p);
  const Loop columns{p, first_order_cost(n, p, tolerance), "solution",
                     48 * static_cast<double>(n * p) * static_cast<double>(q)};
  parallel_for(columns, [&](Index b) {
    const CMatrix Psi =
        multipliers_of(corners[basis.numerator], corners[basis.denominator], Lambda_T, L, M.col(b));
    Pair<RVector> of_half;
    norms.col(b) = of_half[basis.numerator] = multiplier_norms(Psi, q);
    if (tolerance.entries) {
      sums.col(b) = weighted_gradient_sums(Psi, U2H, right_factors, *tolerance.entries);
      return;
    }
    of_half[basis.denominator] = multiplier_norms(product(Psi, Lambda_T), q);
    for (Index a = 0; a < q; ++a) {
      sums(a, b) = tolerance.norms.largest_change(of_half[kF][a], of_half[kG][a]);
    }
  });
  sums = sums.unaryExpr(&or_infinity);
  if (integrals == nullptr) return {sums, RMatrix::Constant(q, p, kInfinity)};

  const BackwardError& error = cache.problem().backward_error;
  const EquationError of_equation = equation_error(cache, basis, tolerance);
  // The errors of L and M, for each unit of |Y|_F.
  RMatrix of_factors = RMatrix::Constant(q, p, 8 * error.v);
  if (graph) {
    const double rounding = product_rounding(n);
    const RMatrix rows =
        basis.as_annihilator(basis.X_error) + rounding * moduli(basis.annihilator());
    const RVector L_error = upper_product(rows, moduli(V2)).rowwise().norm();
    const RVector M_error = (basis.V11_inverse_error + rounding * moduli(M)).colwise().norm();
    const RVector L_norms = L.rowwise().norm(), M_norms = M.colwise().norm();
    of_factors = 2 * (L_error * (M_norms + M_error).transpose() + L_norms * M_error.transpose());
  }
  // Y = V2^H [0; dX] V11, so each bound on the first order gives one on Y, and that a better bound.
  const RMatrix left = moduli(rows_of(V2, basis.others)).transpose();
  const RMatrix right = moduli(rows_of<CMatrix>(schur.V.leftCols(p), basis.states));
  const auto norm_of_y = [&](const RMatrix& dX) {
    const double turned = frobenius_norm(upper_product(upper_product(left, dX), right));
    return 1.1 * std::min(frobenius_norm(dX), turned + 8 * error.v * frobenius_norm(dX));
  };
  RMatrix bound;
  double y = norm_of_y(integrals->first_order);
  for (int round = 0; round < 3; ++round) {
    bound = (sums * (1 + 4 * (error.u + error.v)) + y * of_factors +
             norms * (of_equation.fixed + of_equation.slope * y))
                .unaryExpr(&or_infinity);
    y = std::min(y,
                 graph ? norm_of_y(bound.cwiseMin(integrals->first_order)) : frobenius_norm(bound));
  }
  return {sums, bound};
}

}  // namespace gsdpert::core
