#include "schur/balance.hpp"

#include <algorithm>

#include "support/dense.hpp"
#include "support/execution.hpp"

namespace gsdpert::core {
namespace {

// Empirical. Reweighing A against B finds the scale of the eigenvalues in a few sweeps.
constexpr int kReweighingSweeps = 6;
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

// Sinkhorn's iteration towards equal row sums and equal column sums.
Scaling equilibrate(const RMatrix& sizes, int sweeps) {
  Scaling scaling{RVector(), RVector::Ones(sizes.cols())};
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    checkpoint();
    scaling.rows = equalizers(sizes * scaling.columns);
    const RVector columns = equalizers(sizes.transpose() * scaling.rows);
    const RVector change = columns.cwiseQuotient(scaling.columns);
    scaling.columns = columns;
    if (change.maxCoeff() < kSettledRatio * change.minCoeff()) break;
  }
  return scaling;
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

// Lemonnier and Van Dooren's balancing of |A|^2 + |B|^2, after a few sweeps on |A| + |B| that bring
// the entries within range of squaring and settle the weight of A against B.
Scaling balance(Pencil& pencil) {
  const Index n = pencil.A.rows();
  if (n == 0) return {};
  RMatrix a = moduli(pencil.A) / binary_scale(pencil.A);
  RMatrix b = moduli(pencil.B) / binary_scale(pencil.B);
  RVector row_exponents = RVector::Zero(n);
  RVector column_exponents = RVector::Zero(n);
  const auto record = [&](const Scaling& step, double share) {
    const auto exponent = [share](double factor) { return share * std::log2(factor); };
    row_exponents += step.rows.unaryExpr(exponent);
    column_exponents += step.columns.unaryExpr(exponent);
  };
  const double weight = share_of_b(a, b);
  const auto mixed = [weight](const RMatrix& of_a, const RMatrix& of_b) {
    return RMatrix((1 - weight) * with_unit_sum(of_a) + weight * with_unit_sum(of_b));
  };
  for (int sweep = 0; sweep < kReweighingSweeps; ++sweep) {
    const Scaling step = equilibrate(mixed(a, b), 1);
    a = with_unit_sum(step.rows.asDiagonal() * a * step.columns.asDiagonal());
    b = with_unit_sum(step.rows.asDiagonal() * b * step.columns.asDiagonal());
    record(step, 1);
  }
  record(equilibrate(mixed(a.cwiseAbs2(), b.cwiseAbs2()), kSweeps), 0.5);
  Scaling scaling{centred_powers_of_two(row_exponents), centred_powers_of_two(column_exponents)};
  if (scaling.rows.isOnes(0) && scaling.columns.isOnes(0)) return {};
  Pencil balanced = pencil;
  if (!scales_exactly(scaling, balanced.A) || !scales_exactly(scaling, balanced.B)) return {};
  pencil = std::move(balanced);
  return scaling;
}

}  // namespace gsdpert::core
