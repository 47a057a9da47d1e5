#include "schur/rotations.hpp"

#include "schur/sphere.hpp"

namespace gsdpert::core {
namespace {

using Block = Eigen::Matrix2cd;

// The relative residual that a transformation may leave; LAPACK's xTGEX2 allows the same.
constexpr double kRotationResidual = 40 * kRoundoff;

// The unitary matrix [c, -conj(s); s, conj(c)].
struct Rotation {
  Complex c, s;

  static Rotation with_first_column(Complex top, Complex bottom) {
    const Point unit = on_sphere(top, bottom);
    return {unit.alpha, unit.beta};
  }

  // Multiplies rows ..rows - 1 of columns k and k + 1 from the right.
  void turn_columns(CMatrix& matrix, Index k, Index rows) const {
    Complex* first = matrix.col(k).data();
    Complex* second = matrix.col(k + 1).data();
    for (Index i = 0; i < rows; ++i) {
      const Complex kept = first[i];
      first[i] = c * kept + s * second[i];
      second[i] = std::conj(c) * second[i] - std::conj(s) * kept;
    }
  }

  // Multiplies columns k.. of rows k and k + 1 from the left by the adjoint.
  void turn_rows(CMatrix& matrix, Index k) const {
    for (Index j = k; j < matrix.cols(); ++j) {
      const Complex kept = matrix(k, j);
      matrix(k, j) = std::conj(c) * kept + std::conj(s) * matrix(k + 1, j);
      matrix(k + 1, j) = c * matrix(k + 1, j) - s * kept;
    }
  }
};

// The blocks of T and R, each at unit size so that each keeps its own relative accuracy.
struct BlockPair {
  BlockPair(const Schur& schur, Index k)
      : T(schur.T.block<2, 2>(k, k)),
        R(schur.R.block<2, 2>(k, k)),
        norm_t(to_unit_size(T)),
        norm_r(to_unit_size(R)) {}

  static double to_unit_size(Block& block) {
    const double size =
        hypotenuse(length_of(block(0, 0), block(0, 1)), length_of(block(1, 0), block(1, 1)));
    if (size > 0) block = block.unaryExpr([size](Complex z) { return z / size; });
    return size;
  }

  Block T, R;
  double norm_t, norm_r;
};

// Brings the eigenvalue `first` of the unit blocks to position k; false if a residual remains.
bool deflate(Schur& schur, Index k, const BlockPair& blocks, Point first) {
  const Block shifted = first.beta * blocks.T - first.alpha * blocks.R;
  const Index row = shifted.row(0).squaredNorm() >= shifted.row(1).squaredNorm() ? 0 : 1;
  const Rotation right = shifted.row(row).isZero(0)
                             ? Rotation{0, 1}
                             : Rotation::with_first_column(shifted(row, 1), -shifted(row, 0));
  // T z and R z are parallel; the longer one gives the direction accurately.
  const Block& longer = modulus(first.alpha) > modulus(first.beta) ? blocks.T : blocks.R;
  const Rotation left =
      Rotation::with_first_column(longer(0, 0) * right.c + longer(0, 1) * right.s,
                                  longer(1, 0) * right.c + longer(1, 1) * right.s);
  for (CMatrix* triangle : {&schur.T, &schur.R}) {
    right.turn_columns(*triangle, k, k + 2);
    left.turn_rows(*triangle, k);
  }
  if (schur.U.size() > 0) {
    left.turn_columns(schur.U, k, schur.n());
    right.turn_columns(schur.V, k, schur.n());
  }
  if (!(modulus(schur.T(k + 1, k)) <= kRotationResidual * blocks.norm_t &&
        modulus(schur.R(k + 1, k)) <= kRotationResidual * blocks.norm_r)) {
    return false;
  }
  schur.T(k + 1, k) = schur.R(k + 1, k) = 0;
  return true;
}

// The eigenvalue nearest the leading pair, from the quadratic shifted there to avoid cancellation.
Point leading_eigenvalue(const BlockPair& blocks) {
  const Point centre = on_sphere(blocks.T(0, 0), blocks.R(0, 0));
  const Block M = centre.beta * blocks.T - centre.alpha * blocks.R;
  const Block N = std::conj(centre.alpha) * blocks.T + std::conj(centre.beta) * blocks.R;
  // det(M - w N) = constant - 2 half w + leading w^2
  const Complex constant = M(0, 0) * M(1, 1) - M(0, 1) * M(1, 0);
  const Complex leading = N(0, 0) * N(1, 1) - N(0, 1) * N(1, 0);
  const Complex half =
      (M(0, 0) * N(1, 1) + M(1, 1) * N(0, 0) - M(0, 1) * N(1, 0) - M(1, 0) * N(0, 1)) / 2.0;
  const Complex radical = std::sqrt(half * half - constant * leading);
  const Complex larger =
      std::real(std::conj(half) * radical) >= 0 ? half + radical : half - radical;
  if (constant == 0.0) return centre;
  if (larger == 0.0) return {std::conj(centre.beta), -std::conj(centre.alpha)};
  return offset_from(centre, constant / larger);
}

// An exactly zero or infinite eigenvalue stays exact when it moves.
void keep_zero(Complex before, Complex& after, double size) {
  if (before == 0.0 && modulus(after) <= kRotationResidual * size) after = 0;
}

}  // namespace

void split_block(Schur& schur, Index k) {
  assert(k + 1 < schur.n());
  for (int attempt = 0; attempt < 10; ++attempt) {
    const BlockPair blocks(schur, k);
    if (deflate(schur, k, blocks, leading_eigenvalue(blocks))) return;
  }
  throw DecompositionError("a 2 x 2 block of the real Schur form could not be made triangular");
}

void swap_eigenvalues(Schur& schur, Index k) {
  assert(k + 1 < schur.n() && schur.T(k + 1, k) == 0.0 && schur.R(k + 1, k) == 0.0);
  const BlockPair blocks(schur, k);
  if (!deflate(schur, k, blocks, on_sphere(blocks.T(1, 1), blocks.R(1, 1)))) {
    throw ReorderError(
        "the eigenvalues could not be reordered stably: the pencil is too close to singular");
  }
  for (Index i = 0; i < 2; ++i) {
    keep_zero(blocks.T(1 - i, 1 - i), schur.T(k + i, k + i), blocks.norm_t);
    keep_zero(blocks.R(1 - i, 1 - i), schur.R(k + i, k + i), blocks.norm_r);
  }
}

}  // namespace gsdpert::core
