// Given factors against their pencil, their precision, and balancing on demand.
#include <stdexcept>

#include "pencils.hpp"

namespace gsdpert::test {

TEST_CASE("given factors are measured against their pencil") {
  const auto [A, B] = random_pair(6, 1);
  const Schur own = analyze(A, B, with_qz()).schur();
  const Schur given(own.T(), own.R(), own.U(), own.V());
  CHECK(analyze(A, B, given).sharp().chordal.maxCoeff() < 1e-12);
  CHECK(analyze(A * (1 + 1e-6), B, given).sharp().chordal.minCoeff() > 1e-8);
  const Schur conjugated(own.T(), own.R(), own.U(), own.V().conjugate());
  CHECK_THROWS_WITH_AS(static_cast<void>(analyze(A, B, conjugated)),
                       doctest::Contains("the conjugate of V"), std::invalid_argument);
}

TEST_CASE("factors in single precision get its rounding") {
  const Eigen::Matrix2f T = Eigen::Vector2f(1, 2).asDiagonal();
  const Schur single(T, identity(2), identity(2), identity(2));
  CHECK(single.precision() == 0x1p-24);
  CHECK(analyze(single).sharp().eigenvalues.minCoeff() > 1e-7);
  CHECK(analyze(single).schur().precision() == 0x1p-24);
  CHECK(Schur(T, identity(2), identity(2), identity(2), 0.0).precision() == 0x1p-53);
}

TEST_CASE("auto_balance balances a badly scaled pencil only") {
  auto [A, B] = random_pair(12, 2);
  Options options = with_qz();
  options.auto_balance = true;
  CHECK(analyze(A, B, options).scaling().rows.isOnes(0));
  A.row(5) *= 1e9;
  B.row(5) *= 1e9;
  CHECK_FALSE(analyze(A, B, options).scaling().rows.isOnes(0));
}

}  // namespace gsdpert::test
