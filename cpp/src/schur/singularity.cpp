#include "schur/singularity.hpp"

#include <array>

#include "schur/determinant.hpp"
#include "schur/shifted.hpp"
#include "support/assignment.hpp"
#include "support/dense.hpp"
#include "support/execution.hpp"

namespace gsdpert::core {
namespace {

// Arbitrary points that nobody's eigenvalues favour.
constexpr std::array<Complex, 3> kProbes{{{0.5403, 0.8415}, {-0.0571, 0.0329}, {-9.114, -14.37}}};
// More than the binary exponents of any two doubles differ by.
constexpr double kExponentRange = 2200;

// The binary exponents of the entries; -inf for a zero.
RMatrix entry_exponents(const CMatrix& matrix) {
  return matrix.unaryExpr([](Complex z) { return std::logb(modulus(z)); });
}

// For each column its row in the largest term of the determinant; empty if every term is zero.
Indices largest_term(const RMatrix& exponents) {
  const double absent = 4 * square(kExponentRange * static_cast<double>(exponents.rows()));
  Indices rows = cheapest_assignment((-exponents).cwiseMin(absent));
  for (Index j = 0; j < rows.size(); ++j) {
    if (std::isinf(exponents(rows[j], j))) return {};
  }
  return rows;
}

// The exponent of the |z| at which the largest terms of lowest and of highest degree in det(A - zB)
// are equal. It is where the eigenvalues lie, whatever the scaling of the rows and columns.
int typical_exponent(const Pair<RMatrix>& exponents) {
  const double dominant = kExponentRange * static_cast<double>(exponents[kF].rows());
  double sum = 0;
  double degree = 0;
  for (const double sign : {-1.0, 1.0}) {
    const RMatrix of_b = exponents[kG].array() + sign * dominant;
    const Indices rows = largest_term(exponents[kF].cwiseMax(of_b));
    for (Index j = 0; j < rows.size(); ++j) {
      const bool from_b = of_b(rows[j], j) > exponents[kF](rows[j], j);
      sum -= sign * exponents[from_b ? kG : kF](rows[j], j);
      degree += from_b ? sign : 0;
    }
  }
  return degree > 0 ? static_cast<int>(sum / degree) : 0;
}

// Floyd and Warshall's shortest paths, in place.
void close_paths(RMatrix& lengths) {
  for (Index k = 0; k < lengths.rows(); ++k) {
    checkpoint();
    for (Index j = 0; j < lengths.rows(); ++j) {
      const double onward = lengths(k, j);
      if (j == k || std::isinf(onward)) continue;
      lengths.col(j) = lengths.col(j).array().min(lengths.col(k).array() + onward);
    }
  }
}

// The spectral radius of |M^-1| sizes, from above by Collatz and Wielandt. For sizes = |M| it is
// the condition number of M under its best diagonal scaling (Bauer).
double best_scaled_condition(const CMatrix& matrix, const RMatrix& sizes) {
  const RMatrix inverse_sizes = moduli(inverse(matrix));
  RVector vector = RVector::Ones(sizes.rows());
  double radius = kInfinity;
  for (int step = 0; step < 30; ++step) {
    const RVector weighted = sizes * vector;
    const RVector image = inverse_sizes * weighted;
    if (!image.allFinite() || image.minCoeff() <= 0) break;
    radius = std::min(radius, image.cwiseQuotient(vector).maxCoeff());
    vector = image / image.maxCoeff();
  }
  return radius;
}

// Whether A - zB at z = 2^shift probe stays invertible when each entry of A and B is rounded.
//
// Its largest term is put on the diagonal. Shortest paths between the positions then give both the
// irreducible diagonal blocks and a scaling under which no entry exceeds the diagonal's (Olschowka
// and Neumaier), so that each block can be inverted accurately however the pencil was scaled.
bool invertible_entry_by_entry(const Pencil& pencil, const Pair<RMatrix>& exponents, Complex probe,
                               int shift) {
  const Index n = pencil.A.rows();
  const RMatrix largest =
      exponents[kF].array().max(exponents[kG].array() + (shift + std::logb(modulus(probe))));
  const Indices rows = largest_term(largest);
  if (rows.size() == 0) return false;
  RMatrix paths(n, n);
  for (Index i = 0; i < n; ++i) paths.row(i) = largest(rows[i], i) - largest.row(rows[i]).array();
  close_paths(paths);
  for (Index first = 0; first < n; ++first) {
    Indices block(n);
    Index size = 0;
    for (Index k = 0; k < n; ++k) {
      if (std::isfinite(paths(first, k) + paths(k, first))) block[size++] = k;
    }
    if (block[0] != first) continue;
    RVector potential = RVector::Zero(size);
    for (Index j = 0; j < size; ++j) {
      for (Index i = 0; i < size; ++i) potential[j] += paths(block[i], block[j]);
      potential[j] = std::round(potential[j] / static_cast<double>(size));
    }
    Pencil scaled{CMatrix(size, size), CMatrix(size, size)};
    for (Index j = 0; j < size; ++j) {
      for (Index i = 0; i < size; ++i) {
        const Index row = rows[block[i]];
        const auto lift = static_cast<int>(potential[j] - potential[i] - largest(row, block[i]));
        scaled.A(i, j) = times_power_of_two(pencil.A(row, block[j]), lift);
        scaled.B(i, j) = probe * times_power_of_two(pencil.B(row, block[j]), lift + shift);
      }
    }
    const double condition =
        best_scaled_condition(scaled.A - scaled.B, moduli(scaled.A) + moduli(scaled.B));
    if (!(condition * stable_residual(n) < 1)) return false;
  }
  return true;
}

bool regular_entry_by_entry(const Pencil& pencil) {
  const Pair<RMatrix> exponents{entry_exponents(pencil.A), entry_exponents(pencil.B)};
  if (invertible_entry_by_entry(pencil, exponents, kProbes[0], 0)) return true;
  const int shift = typical_exponent(exponents);
  return std::any_of(kProbes.begin(), kProbes.end(), [&](Complex probe) {
    return invertible_entry_by_entry(pencil, exponents, probe, shift);
  });
}

}  // namespace

void require_regular(const Schur& schur, const std::optional<Pencil>& pencil,
                     const PerturbationSize& rounding) {
  if (schur.n() == 0) return;
  for (const Complex probe : kProbes) {
    const Point point = on_sphere(probe, 1);
    const double level = rounding.largest_change(modulus(point.beta), modulus(point.alpha));
    if (!ShiftedPencil(schur, point).is_singular_within(level)) return;
  }
  const Pencil entries = pencil ? *pencil : multiply_out(schur);
  if (regular_entry_by_entry(entries) || (is_unrounded(entries) && has_determinant(entries)))
    return;
  throw SingularPencilError(
      "the pencil is singular: det(A - zB) is zero for every z to within the rounding of its "
      "entries, so the eigenvalues that QZ returns can be anything. Look for a redundant or "
      "missing equation, or a variable that appears in neither A nor B, and remove it; or extract "
      "the part that has eigenvalues with regular_part (--regular-part)");
}

}  // namespace gsdpert::core
