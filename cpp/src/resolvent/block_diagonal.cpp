#include "resolvent/block_diagonal.hpp"

#include <utility>

#include "support/dense.hpp"
#include "support/execution.hpp"

namespace gsdpert::core {
namespace {

struct GroupBases {
  CMatrix P, Q;
  Pair<CMatrix> D;
};

// Column j of T Q = P D_T and R Q = P D_R, from the bottom up. Entry i is
//   t_i q - p t_j = -f,  r_i q - p r_j = -g    across groups,    (D_T, D_R)_ij = (f, g)   within
//   one.
void solve_group_column(const Schur& schur, const Indices& labels, Index j, GroupBases& bases) {
  const Point own = eigenvalue_point(schur, j);
  const double length = length_of(schur.T(j, j), schur.R(j, j));
  CVector f = schur.T.col(j).head(j + 1), g = schur.R.col(j).head(j + 1);
  const auto add = [](CVector& sum, Complex factor, const CMatrix& matrix, Index i) {
    for (Index k = 0; k < i; ++k) sum[k] += factor * matrix(k, i);
  };
  bases.D[kF](j, j) = f[j];
  bases.D[kG](j, j) = g[j];
  for (Index i = j - 1; i >= 0; --i) {
    if (labels[i] == labels[j]) {
      add(f, -(bases.D[kF](i, j) = f[i]), bases.P, i);
      add(g, -(bases.D[kG](i, j) = g[i]), bases.P, i);
      continue;
    }
    const Complex t = schur.T(i, i), r = schur.R(i, i);
    const Complex q =
        (own.alpha * g[i] - own.beta * f[i]) * reciprocal(t * own.beta - r * own.alpha);
    bases.Q(i, j) = q;
    bases.P(i, j) =
        (std::conj(own.alpha) * (t * q + f[i]) + std::conj(own.beta) * (r * q + g[i])) / length;
    add(f, q, schur.T, i);
    add(g, q, schur.R, i);
  }
}

GroupBases group_bases(const Schur& schur, const Indices& labels,
                       const std::vector<Group>& groups) {
  const Index n = schur.n();
  GroupBases bases{
      CMatrix::Identity(n, n), CMatrix::Identity(n, n), {CMatrix::Zero(n, n), CMatrix::Zero(n, n)}};
  // A column needs only the earlier ones of its own group.
  parallel_for({static_cast<Index>(groups.size()), power(n, 3) / 3, "eigenvectors"}, [&](Index k) {
    for (const Index j : groups[static_cast<std::size_t>(k)].members) {
      if (n > 256) checkpoint();
      solve_group_column(schur, labels, j, bases);
    }
  });
  return bases;
}

CMatrix group_block(const CMatrix& matrix, const Group& group) {
  CMatrix block(group.size(), group.size());
  for (Index j = 0; j < group.size(); ++j) {
    for (Index i = 0; i < group.size(); ++i)
      block(i, j) = matrix(group.members[i], group.members[j]);
  }
  return block;
}

// The chart whose pole is further from the nearest member.
Chart chart_of(const Schur& schur, const Group& group) {
  double least_alpha = 1, least_beta = 1;
  for (const Index k : group.members) {
    const Point point = eigenvalue_point(schur, k);
    least_alpha = std::min(least_alpha, modulus(point.alpha));
    least_beta = std::min(least_beta, modulus(point.beta));
  }
  return least_beta >= least_alpha ? Chart::direct : Chart::reciprocal;
}

// Multiplies the group's rows by the inverse of its block of D_R or D_T.
void scale_group_rows(const Group& group, const Pair<CMatrix>& D,
                      std::initializer_list<CMatrix*> matrices) {
  const CMatrix inverse = upper_triangular_inverse(group_block(D[1 - group.half_with_c()], group));
  for (CMatrix* matrix : matrices) {
    if (group.size() == 1) {
      matrix->row(group.members[0]) *= inverse(0, 0);
      continue;
    }
    CMatrix rows(group.size(), matrix->cols());
    for (Index i = 0; i < group.size(); ++i) rows.row(i) = matrix->row(group.members[i]);
    rows = product(inverse, rows);
    for (Index i = 0; i < group.size(); ++i) matrix->row(group.members[i]) = rows.row(i);
  }
}

}  // namespace

BlockDiagonalForm::BlockDiagonalForm(const Schur& schur, const MeasuredPencil& pencil,
                                     Indices labels)
    : labels(std::move(labels)), group_of(schur.n()) {
  Indices group_of_label = Indices::Constant(n(), -1);
  for (Index k = 0; k < n(); ++k) {
    Index& group = group_of_label[this->labels[k]];
    if (group < 0) {
      group = static_cast<Index>(groups.size());
      groups.emplace_back();
    }
    group_of[k] = group;
    groups[static_cast<std::size_t>(group)].members.push_back(k);
  }
  GroupBases bases = group_bases(schur, this->labels, groups);
  Q = std::move(bases.Q);
  left_triangle = upper_triangular_inverse(bases.P);
  Pair<CMatrix> expected = bases.D;
  for (Group& group : groups) {
    group.chart = chart_of(schur, group);
    scale_group_rows(group, bases.D, {&left_triangle, &expected[kF], &expected[kG]});
  }
  X = product(schur.V, Q);
  Y_adjoint = product(left_triangle, CMatrix(schur.U.adjoint()));
  measure(pencil, std::move(expected));
}

void BlockDiagonalForm::measure(const MeasuredPencil& pencil, Pair<CMatrix> expected) {
  Pair<CMatrix> measured;
  for (const PairIndex which : kPairIndices) {
    measured[which] = product(Y_adjoint, product(pencil[which], X));
  }
  for (Group& group : groups) {
    const PairIndex with_c = group.half_with_c();
    CMatrix& unit_half = measured[1 - with_c];
    // Dividing by the measured diagonal makes the centre of a single eigenvalue its Rayleigh
    // quotient, in which the errors of A x and of B x cancel.
    for (const Index k : group.members) {
      const Complex factor = reciprocal(unit_half(k, k));
      for (CMatrix* matrix : {&left_triangle, &Y_adjoint, &measured[kF], &measured[kG],
                              &expected[kF], &expected[kG]}) {
        matrix->row(k) *= factor;
      }
      unit_half(k, k) -= 1;
      expected[1 - with_c](k, k) -= 1;
    }
    CMatrix block = group_block(measured[with_c], group);
    group.c = block.diagonal().mean();
    for (const Index j : group.members) {
      for (const Index i : group.members)
        expected[with_c](i, j) -= std::exchange(measured[with_c](i, j), 0);
    }
    if (group.size() == 1) continue;
    block.diagonal().array() -= group.c;
    group.N = std::move(block);
  }
  right_moduli_ = moduli(X);
  left_moduli_ = moduli(Y_adjoint);
  for (const PairIndex which : kPairIndices) {
    const RMatrix terms = product(left_moduli_, product(moduli(pencil[which]), right_moduli_));
    residual[which] =
        moduli(measured[which]) + triple_rounding(n()) * terms + normwise(pencil.unmeasured[which]);
    residual[which].array() += kUnderflowAllowance;
    drift[which] = moduli(expected[which]);
  }
}

// |y^H D x| <= |y| |D| |x|
RMatrix BlockDiagonalForm::normwise(double size) const {
  RVector left(n()), right(n());
  for (Index k = 0; k < n(); ++k) {
    left[k] = size * frobenius_norm(RMatrix(left_moduli_.row(k)));
    right[k] = frobenius_norm(RMatrix(right_moduli_.col(k)));
  }
  return left * right.transpose();
}

Pair<RMatrix> BlockDiagonalForm::transformed(const Uncertainty& uncertainty) const {
  Pair<RMatrix> result;
  for (const PairIndex which : kPairIndices) {
    if (uncertainty.tolerances && !(*uncertainty.tolerances)[which].isZero(0)) {
      result[which] =
          product(left_moduli_, product((*uncertainty.tolerances)[which], right_moduli_));
    } else if (const double size = normwise_size(uncertainty, which); size > 0) {
      result[which] = normwise(size);
    } else {
      result[which].setZero(n(), n());
    }
    result[which] *= 1 + triple_rounding(n());
  }
  return result;
}

Indices joined(Indices labels, const std::vector<Pair<Index>>& pairs) {
  for (const auto& [i, j] : pairs) {
    const Index from = labels[j], to = labels[i];
    if (from != to) std::replace(labels.begin(), labels.end(), from, to);
  }
  return labels;
}

}  // namespace gsdpert::core
