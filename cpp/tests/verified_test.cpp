// The proved error.
#include <cmath>

#include "pencils.hpp"

namespace gsdpert::test {

TEST_CASE("verify encloses the square roots of 2 to the last place") {
  ComplexMatrix A(2, 2);
  A << 1, 1, 1, -1;
  Options options = with_qz();
  options.order.region = Region::lhp;
  const Verified verified = analyze(A, identity(2), options).verify();
  REQUIRE(verified.proved);
  CHECK(verified.count() == 1);
  CHECK(verified.eigenvalues[1].real() == std::sqrt(2.0));
  // The nearest double exceeds the root by 9.667e-17.
  CHECK(verified.bounds.eigenvalues[1] > 9.667e-17);
  CHECK(verified.bounds.eigenvalues[1] < 9.668e-17);
}

TEST_CASE("verify takes a Jordan block as a block") {
  ComplexMatrix J = diagonal({2, 2, 2, 5, -1});
  J(0, 1) = J(1, 2) = 1;
  const auto [A, B] = rotated(J, identity(5));
  const Verified verified = analyze(A, B, with_qz()).verify();
  REQUIRE(verified.proved);
  CHECK(verified.blocks.back() == 2);
  CHECK(verified.error.V.maxCoeff() < 1e-13);
  CHECK(!verified.count());
}

TEST_CASE("verify refuses bare factors") {
  const Schur bare(diagonal({1, 2}), identity(2), identity(2), identity(2));
  CHECK_THROWS_AS(static_cast<void>(analyze(bare, {}).verify()), std::invalid_argument);
}

}  // namespace gsdpert::test
