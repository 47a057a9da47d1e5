// The regular part of a singular pencil.
#include "gsdpert/regular_part.hpp"

#include "pencils.hpp"

namespace gsdpert::test {

TEST_CASE("the regular part of a rectangular pencil has its eigenvalue") {
  Eigen::MatrixXd left(2, 2), right(3, 3), A(2, 3), B(2, 3);
  left << 1, 2, 1, 3;
  right << 1, 1, 0, 0, 1, 2, 1, 0, 1;
  A << 7, 0, 0, 0, 0, 1;
  B << 1, 0, 0, 0, 1, 0;
  const RegularPart part = regular_part(left * A * right, left * B * right);
  REQUIRE(part.A.rows() == 1);
  CHECK(std::abs(part.A(0, 0) / part.B(0, 0) - 7.0) < 1e-12);
  CHECK(part.rank == 2);
  CHECK(part.column_indices == std::vector<Index>{1});
  CHECK(part.row_indices.empty());
  CHECK(part.right.imag().isZero(0));
  CHECK(part.distance < 1e-14);
  CHECK_FALSE(part.close);
  CHECK_THROWS_AS(static_cast<void>(regular_part(A, left)), std::invalid_argument);
}

}  // namespace gsdpert::test
