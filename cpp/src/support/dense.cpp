#include "support/dense.hpp"

#include <algorithm>

#include "support/gram.hpp"
#include "support/kernels.hpp"
#include "support/product.hpp"

namespace gsdpert::core {
namespace {

constexpr Index kEliminationPanel = 32;
constexpr Index kInvertedRows = 12, kInvertedColumns = 48;
// Power iteration on a non-negative block stops at this relative width, or after this many steps.
constexpr double kPerronTolerance = 1e-11;
constexpr int kPerronSteps = 40;
// If it has not converged, a block with a side this short is worth its Gram matrix.
constexpr Index kShortSide = 64;

// The largest real or imaginary part, or infinity.
template <class Block>
double largest_part(const Block& block) {
  if (block.size() == 0) return 0;
  if (!block.allFinite()) return kInfinity;
  return std::max(block.real().cwiseAbs().maxCoeff(), block.imag().cwiseAbs().maxCoeff());
}

double power_of_two_near(double value) {
  return std::ldexp(1.0, std::clamp(std::ilogb(value), -1020, 1020));
}

bool is_safe_sum(double squares) { return squares > 1e-120 && squares < 1e120; }

// A factor that makes the squares of the entries safe; 0 or infinity if that is their norm.
template <class Block>
double safe_scale(const Block& block) {
  if (is_safe_sum(block.squaredNorm())) return 1;
  const double largest = largest_part(block);
  return largest == 0 || std::isinf(largest) ? largest : power_of_two_near(largest);
}

double safe_frobenius_norm(const double* first, Index count) {
  const Eigen::Map<const RVector> parts(first, count);
  const double squares = parts.squaredNorm();
  if (is_safe_sum(squares)) return std::sqrt(squares);
  const double scale = safe_scale(parts);
  return scale == 0 || std::isinf(scale) ? scale : scale * (parts * (1 / scale)).norm();
}

// By the Gram matrix of the rows or of the columns, whichever are fewer.
template <class Block>
double norm_by_gram(const Block& block) {
  const bool by_rows = block.rows() < block.cols();
  const Index count = by_rows ? block.rows() : block.cols();
  const Index depth = by_rows ? block.cols() : block.rows();
  Buffer<ComplexLanes> strips;
  strips.assign_zeros(strip_count(count) * depth);
  for (Index j = 0; j < block.cols(); ++j) {
    for (Index i = 0; i < block.rows(); ++i) {
      const Index vector = by_rows ? i : j;
      strips[vector / kLanes * depth + (by_rows ? j : i)].set_lane(vector % kLanes, block(i, j));
    }
  }
  Gram gram;
  gram.resize(count);
  const Index groups = (gram.count() + kStripGroup - 1) / kStripGroup;
  const auto multiply_group = [&](Index task) {
    const Index first = (groups - 1 - task) * kStripGroup;
    const Index end = std::min(first + kStripGroup, gram.count());
    for (Index t = 0; t < end; ++t) {
      for (Index s = std::max(first, t); s < end; ++s) {
        inner_products(&strips[t * depth], &strips[s * depth], depth, gram.strip(s) + t * kLanes);
      }
    }
  };
  if (groups == 1) {
    multiply_group(0);
  } else {
    parallel_for({groups, power(count, 2) * power(depth, 1) / 2}, multiply_group);
  }
  const double rounding = 2 * power(depth + 2, 1) * kRoundoff * gram.trace();
  return std::sqrt(square(gram.largest_root(strips)) + rounding);
}

// For G = M^T M >= 0 and any v > 0, the top eigenvalue is at most the largest (G v)_i / v_i, by
// Collatz and Wielandt. Kato and Temple's bound converges twice as fast where the trace shows a
// gap.
double norm_by_power_steps(const Eigen::Ref<const RMatrix>& block) {
  const double rounding = 1 + 2 * power(block.rows() + block.cols() + 2, 1) * kRoundoff;
  const double trace = block.colwise().squaredNorm().sum() * rounding;
  double bound = trace;
  RVector vector = RVector::Ones(block.cols()), image(block.rows()), next(block.cols());
  for (int step = 0; step < kPerronSteps; ++step) {
    vector = (vector * (1 / vector.norm())).cwiseMax(1e-100);
    image.noalias() = block * vector;
    next.noalias() = block.transpose() * image;
    const double rayleigh = image.squaredNorm();
    const double gap = rayleigh * (2 - 1e-6) - trace;
    bound = std::min(bound, next.cwiseQuotient(vector).maxCoeff());
    if (gap > 0) bound = std::min(bound, rayleigh + (next - rayleigh * vector).squaredNorm() / gap);
    if (bound <= rayleigh * (1 + kPerronTolerance)) return std::sqrt(bound * rounding);
    vector.swap(next);
  }
  return std::min(block.rows(), block.cols()) <= kShortSide ? norm_by_gram(block)
                                                            : std::sqrt(bound * rounding);
}

template <class Matrix>
double block_norm(const Eigen::Ref<const Matrix>& block) {
  const double scale = safe_scale(block);
  if (scale == 0 || std::isinf(scale)) return scale;
  if (scale != 1) return scale * block_norm<Matrix>(Matrix(block * (1 / scale)));
  if constexpr (std::is_same_v<Matrix, RMatrix>) {
    if (block.minCoeff() >= 0) return norm_by_power_steps(block);
  }
  return norm_by_gram(block);
}

template <class Matrix>
RVector all_corner_norms(const Matrix& matrix) {
  assert(matrix.rows() == matrix.cols());
  const Index n = matrix.rows();
  RVector norms(std::max<Index>(n - 1, 0));
  parallel_for({norms.size(), 4 * power(n, 3), "angles"}, [&](Index k) {
    norms[k] = block_norm<Matrix>(matrix.bottomLeftCorner(n - k - 1, k + 1));
  });
  return norms;
}

// Gauss-Jordan steps on columns first.., applied to those columns alone.
void eliminate_panel(CMatrix& matrix, Index first, Index width, Indices& pivots) {
  const Index n = matrix.rows();
  for (Index k = first; k < first + width; ++k) {
    matrix.col(k).tail(n - k).cwiseAbs2().maxCoeff(&pivots[k]);
    pivots[k] += k;
    matrix.row(k).swap(matrix.row(pivots[k]));
    const Complex reciprocal = 1.0 / matrix(k, k);
    CVector multipliers = matrix.col(k) * -reciprocal;
    multipliers[k] = reciprocal;
    for (Index j = first; j < first + width; ++j) {
      const Complex lead = matrix(k, j);
      matrix(k, j) = 0;
      matrix.col(j) += lead * multipliers;
    }
    matrix.col(k) = multipliers;
  }
}

}  // namespace

// Blocked Gauss-Jordan with row pivoting, since Eigen's LU cannot be interrupted.
CMatrix inverse(const CMatrix& matrix) {
  const Index n = matrix.rows();
  CMatrix result = matrix;
  Indices pivots(n);
  for (Index first = 0; first < n; first += kEliminationPanel) {
    checkpoint();
    const Index width = std::min(kEliminationPanel, n - first);
    eliminate_panel(result, first, width, pivots);
    const CMatrix panel = result.middleCols(first, width);
    const CMatrix leads = result.middleRows(first, width);
    result.middleRows(first, width).setZero();
    add_product(result, panel, leads);
    result.middleCols(first, width) = panel;
  }
  for (Index k = n - 1; k >= 0; --k) result.col(k).swap(result.col(pivots[k]));
  return result;
}

// Back substitution on each column of the identity, so that matrix * result - I is small entry by
// entry. A task takes a block of columns, and subtracts the solved rows block by block.
CMatrix upper_triangular_inverse(const CMatrix& matrix) {
  const Index n = matrix.rows();
  const CVector reciprocals = matrix.diagonal().unaryExpr([](Complex z) { return reciprocal(z); });
  CMatrix result = CMatrix::Identity(n, n);
  const Index tasks = (n + kInvertedColumns - 1) / kInvertedColumns;
  parallel_for({tasks, power(n, 3) / 6}, [&](Index task) {
    const Index first = (tasks - 1 - task) * kInvertedColumns;
    const Index end = std::min(first + kInvertedColumns, n);
    for (Index bottom = end; bottom > 0; bottom -= kInvertedRows) {
      const Index top = std::max<Index>(bottom - kInvertedRows, 0), left = std::max(first, top);
      if (bottom < end) {
        // The columns that end within this block of rows have nothing solved below it.
        const Index coupled = std::max(first, bottom);
        add_product(result.block(top, coupled, bottom - top, end - coupled),
                    matrix.block(top, bottom, bottom - top, end - bottom),
                    result.block(bottom, coupled, end - bottom, end - coupled), {-1});
      }
      for (Index j = left; j < end; ++j) {
        Complex* const column = result.col(j).data();
        for (Index k = std::min(j, bottom - 1); k >= top; --k) {
          const Complex* const coupling = matrix.col(k).data();
          const Complex entry = column[k] *= reciprocals[k];
          for (Index i = top; i < k; ++i) column[i] -= entry * coupling[i];
        }
      }
    }
  });
  return result;
}

// Newton's iteration X <- (c X + (c X)^-H) / 2, with c balancing the two norms.
CMatrix polar_factor(const CMatrix& matrix) {
  if (matrix.size() == 1) return CMatrix::Constant(1, 1, phase(matrix(0, 0)));
  CMatrix factor = matrix;
  for (int step = 0; step < 100; ++step) {
    const CMatrix mirrored = inverse(factor).adjoint();
    const double balance = std::sqrt(mirrored.norm() / factor.norm());
    if (!std::isfinite(balance)) {  // singular, so any nearby factor will do
      factor.diagonal().array() += 4 * kRoundoff * (step + 1);
      continue;
    }
    const double change = (factor - mirrored).norm();
    factor = (factor * balance + mirrored / balance) / 2;
    if (change < 1e-8) break;
  }
  return factor;
}

RMatrix moduli(const CMatrix& matrix) {
  RMatrix result(matrix.rows(), matrix.cols());
  for (Index j = 0; j < matrix.cols(); ++j) {
    // The roots in packets, and then those again whose squares are out of range.
    const Complex* const entries = matrix.col(j).data();
    Eigen::Map<Eigen::ArrayXd> column(result.col(j).data(), matrix.rows());
    for (Index i = 0; i < column.size(); ++i) column[i] = squared_modulus(entries[i]);
    column = column.sqrt();
    for (Index i = 0; i < column.size(); ++i) {
      if (!(column[i] > 1e-145 && column[i] < 1e145)) column[i] = modulus(entries[i]);
    }
  }
  return result;
}

// As twice as many real numbers, whose squares Eigen sums in packets.
double frobenius_norm(const CMatrix& matrix) {
  return safe_frobenius_norm(reinterpret_cast<const double*>(matrix.data()), 2 * matrix.size());
}
double frobenius_norm(const RMatrix& matrix) {
  return safe_frobenius_norm(matrix.data(), matrix.size());
}
double spectral_norm(const CMatrix& matrix) { return block_norm<CMatrix>(matrix); }
RVector corner_norms(const CMatrix& matrix) { return all_corner_norms(matrix); }
RVector corner_norms(const RMatrix& matrix) { return all_corner_norms(matrix); }

double binary_scale(const CMatrix& matrix) {
  const double norm = frobenius_norm(matrix);
  return norm == 0 ? 1 : power_of_two_near(norm);
}

}  // namespace gsdpert::core
