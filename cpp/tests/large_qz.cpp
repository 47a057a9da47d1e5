// The QZ that the Python modules use for large pencils. The public header does not reach it, so
// this program is built from its sources.
#include "schur/large_qz.hpp"

#include <doctest/doctest.h>

#include "support/execution.hpp"
#include "support/lanczos.hpp"

namespace {

using gsdpert::Complex;
using gsdpert::Index;
using gsdpert::core::CMatrix;
using gsdpert::core::QzGoal;

// With `infinite` empty rows in B, and one isolated eigenvalue.
template <class Scalar>
std::array<CMatrix, 4> test_pencil(Index n, Index infinite) {
  std::array<CMatrix, 4> matrices;
  Index count = 0;
  for (CMatrix& matrix : matrices) {
    matrix.resize(n, n);
    for (Index k = 0; k < n * n; ++k) {
      const Complex entry = gsdpert::core::start_entry(count++) / static_cast<double>(n);
      const bool empty =
          (k % n == n / 2 && k >= n) || (&matrix == &matrices[1] && k % n < infinite);
      matrix(k) = empty ? Complex(0) : std::is_same_v<Scalar, double> ? entry.real() : entry;
    }
  }
  return matrices;
}

double largest_residual(const CMatrix& M, const CMatrix& S, const CMatrix& U, const CMatrix& V) {
  double largest = 0;
  for (Index i = 0; i < M.rows(); ++i) {
    for (Index j = 0; j < M.rows(); ++j) {
      Complex sum = 0;
      for (Index k = 0; k < M.rows(); ++k) sum += M(i, k) * V(k, j) - U(i, k) * S(k, j);
      largest = std::max(largest, gsdpert::core::or_infinity(std::abs(sum)));
    }
  }
  return largest;
}

template <class Scalar>
void check_large_qz(QzGoal goal, Index n, Index infinite) {
  const std::array<CMatrix, 4> given = test_pencil<Scalar>(n, infinite);
  std::array<CMatrix, 4> found = given;
  const gsdpert::core::Execution execution(gsdpert::core::ThreadSettings{3});
  REQUIRE(gsdpert::core::large_qz<Scalar>(
              goal, n, {found[0].data(), found[1].data(), found[2].data(), found[3].data()})
              .has_value());
  for (std::size_t k = 0; k < 2; ++k) {
    CHECK(largest_residual(given[k], found[k], found[2], found[3]) < 1e-14);
  }
  Index zeros = 0, longest = 0;
  for (Index k = 0, block = 0; k < n; ++k) {
    zeros += found[1](k, k) == 0.0 ? 1 : 0;
    block = k > 0 && found[0](k, k - 1) != 0.0 ? block + 1 : 1;
    longest = std::max(longest, block);
  }
  CHECK(zeros == infinite);
  const Index allowed = std::is_same_v<Scalar, double> ? 2 : 1;
  CHECK(longest <= (goal == QzGoal::schur ? allowed : n - infinite));
}

}  // namespace

TEST_CASE("the large QZ reaches its goal at orders on both sides of a strip") {
  for (const Index n : {1, 2, 5, 16, 23, 33, 81}) {
    for (const QzGoal goal : {QzGoal::schur, QzGoal::finite_blocks}) {
      CAPTURE(n);
      check_large_qz<double>(goal, n, n / 5);
      check_large_qz<Complex>(goal, n, n / 5);
    }
  }
}
