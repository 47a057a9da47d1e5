#include "schur/balance.hpp"

#include <algorithm>

#include "support/assignment.hpp"
#include "support/dense.hpp"
#include "support/execution.hpp"

namespace gsdpert::core {
namespace {

// Empirical. Reweighing A against B mostly finds the scale of the eigenvalues in a few sweeps. In a
// sparse pencil, such as that of a Riccati equation, a sweep may gain only a bit or two.
constexpr int kReweighingSweeps = 6;
constexpr int kSettlingSweeps = 300;
constexpr int kSweeps = 100;
constexpr double kSettledRatio = 1.03;
// A pattern with too many zeros has no balanced form and would send the factors off to infinity.
constexpr double kLargestFactor = 1e140;

RMatrix with_unit_sum(const RMatrix& sizes) {
  const double sum = sizes.sum();
  return sum > 0 ? RMatrix(sizes / sum) : sizes;
}

// At a weight z of B, its share of a balanced |A| + z |B| is about the share of the eigenvalues
// that are smaller than z. This one puts z amid those that empty rows or columns do not make 0 or
// infinite. An even share would crowd A out of the few rows that B has in a boundary value problem.
double share_of_b(const RMatrix& a, const RMatrix& b) {
  const auto filled = [](const RMatrix& sizes) {
    return static_cast<double>(std::min((sizes.rowwise().sum().array() > 0).count(),
                                        (sizes.colwise().sum().array() > 0).count()));
  };
  const auto n = static_cast<double>(a.rows());
  return std::clamp((n - filled(a) + filled(b)) / 2, 0.25, n - 0.25) / n;
}

// The factors that make these sums equal; an empty row or column is left alone.
RVector equalizers(const RVector& sums) {
  const double target = 1 / static_cast<double>(sums.size());
  return sums.unaryExpr([target](double sum) {
    return sum > 0 ? std::clamp(target / sum, 1 / kLargestFactor, kLargestFactor) : 1.0;
  });
}

bool is_settled(const RVector& factors) {
  return factors.maxCoeff() < kSettledRatio * factors.minCoeff();
}

// Sinkhorn's iteration towards equal row sums and equal column sums.
Scaling equilibrate(const RMatrix& sizes, int sweeps) {
  Scaling scaling{RVector(), RVector::Ones(sizes.cols())};
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    checkpoint();
    scaling.rows = equalizers(sizes * scaling.columns);
    const RVector columns = equalizers(sizes.transpose() * scaling.rows);
    const RVector change = columns.cwiseQuotient(scaling.columns);
    scaling.columns = columns;
    if (is_settled(change)) break;
  }
  return scaling;
}

// Which of the `open` positions a path through the non-zero entries of `links` leads to.
Flags reached_from(Index start, const RMatrix& links, const Flags& open) {
  Flags reached = Flags::Constant(open.size(), false);
  reached[start] = true;
  for (std::vector<Index> pending{start}; !pending.empty();) {
    const Index j = pending.back();
    pending.pop_back();
    for (Index i = 0; i < open.size(); ++i) {
      if (reached[i] || !open[i] || links(i, j) == 0) continue;
      reached[i] = true;
      pending.push_back(i);
    }
  }
  return reached;
}

// 1 within the diagonal blocks of the finest block triangular form, and 0 elsewhere.
RMatrix irreducible_blocks(const RMatrix& sizes) {
  const Index n = sizes.rows();
  const Indices rows = cheapest_assignment((sizes.array() == 0).cast<double>());
  RMatrix links(n, n);
  for (Index i = 0; i < n; ++i) links.row(i) = sizes.row(rows[i]);
  const RMatrix reversed = links.transpose();
  RMatrix inside = RMatrix::Zero(n, n);
  Flags open = Flags::Constant(n, true);
  for (Index first = 0; first < n; ++first) {
    if (!open[first]) continue;
    checkpoint();
    const Flags block = reached_from(first, reversed, reached_from(first, links, open));
    for (Index i = 0; i < n; ++i) {
      if (block[i]) inside.row(rows[i]) = block.cast<double>().transpose();
    }
    open = open && !block;
  }
  return inside;
}

// |A| and |B| under the scaling found so far, each up to a factor.
struct ScaledModuli {
  explicit ScaledModuli(const Pencil& pencil)
      : a(moduli(pencil.A) / binary_scale(pencil.A)),
        b(moduli(pencil.B) / binary_scale(pencil.B)),
        weight(share_of_b(a, b)),
        row_exponents(RVector::Zero(a.rows())),
        column_exponents(row_exponents) {}

  [[nodiscard]] RMatrix mixed(const RMatrix& of_a, const RMatrix& of_b) const {
    return (1 - weight) * with_unit_sum(of_a) + weight * with_unit_sum(of_b);
  }

  void record(const Scaling& step, double share) {
    const auto exponent = [share](double factor) { return share * std::log2(factor); };
    row_exponents += step.rows.unaryExpr(exponent);
    column_exponents += step.columns.unaryExpr(exponent);
  }

  // One sweep on the entries where `counted` is 1. Says whether they have settled.
  bool reweigh(const RMatrix& counted) {
    const Scaling step = equilibrate(mixed(a.cwiseProduct(counted), b.cwiseProduct(counted)), 1);
    a = with_unit_sum(step.rows.asDiagonal() * a * step.columns.asDiagonal());
    b = with_unit_sum(step.rows.asDiagonal() * b * step.columns.asDiagonal());
    record(step, 1);
    return is_settled(step.rows) && is_settled(step.columns);
  }

  RMatrix a, b;
  double weight;  // of B
  RVector row_exponents, column_exponents;
};

// Entries outside the irreducible blocks can be scaled down without end, and the sweeps would drift
// after them, so those are left out. A weight of B that no scaling attains drifts too: sweeps that
// do not settle are discarded.
void settle_blocks(ScaledModuli& sizes) {
  const RMatrix inside = irreducible_blocks(sizes.a + sizes.b);
  ScaledModuli trial = sizes;
  for (int sweep = 0; sweep < kSettlingSweeps; ++sweep) {
    if (!trial.reweigh(inside)) continue;
    sizes = std::move(trial);
    return;
  }
}

RVector centred_powers_of_two(const RVector& exponents) {
  const double centre = std::round(exponents.mean());
  return exponents.unaryExpr([centre](double exponent) {
    return std::ldexp(1.0,
                      static_cast<int>(std::clamp(std::round(exponent) - centre, -500., 500.)));
  });
}

// Applies the scaling, and says whether it can be undone to the last bit.
bool scales_exactly(const Scaling& scaling, CMatrix& matrix) {
  const CMatrix given = matrix;
  scaling.apply(matrix);
  CMatrix restored = matrix;
  scaling.undo(restored);
  return restored == given && frobenius_norm(matrix) < 1e307;
}

}  // namespace

void Scaling::apply(CMatrix& matrix) const {
  for (Index j = 0; j < columns.size(); ++j) matrix.col(j).array() *= (rows * columns[j]).array();
}

void Scaling::undo(CMatrix& matrix) const {
  Scaling{rows.cwiseInverse(), columns.cwiseInverse()}.apply(matrix);
}

// Lemonnier and Van Dooren's balancing of |A|^2 + |B|^2, after sweeps on |A| + |B| that bring the
// entries within range of squaring and settle the weight of A against B.
Scaling balance(Pencil& pencil) {
  const Index n = pencil.A.rows();
  if (n == 0) return {};
  ScaledModuli sizes(pencil);
  const RMatrix all = RMatrix::Ones(n, n);
  bool settled = false;
  for (int sweep = 0; sweep < kReweighingSweeps; ++sweep) settled = sizes.reweigh(all);
  if (!settled) settle_blocks(sizes);
  sizes.record(equilibrate(sizes.mixed(sizes.a.cwiseAbs2(), sizes.b.cwiseAbs2()), kSweeps), 0.5);
  Scaling scaling{centred_powers_of_two(sizes.row_exponents),
                  centred_powers_of_two(sizes.column_exponents)};
  if (scaling.rows.isOnes(0) && scaling.columns.isOnes(0)) return {};
  Pencil balanced = pencil;
  if (!scales_exactly(scaling, balanced.A) || !scales_exactly(scaling, balanced.B)) return {};
  pencil = std::move(balanced);
  return scaling;
}

}  // namespace gsdpert::core
