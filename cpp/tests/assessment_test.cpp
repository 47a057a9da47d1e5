// The numbers of a report, on a pencil where they are known.
#include "pencils.hpp"

namespace gsdpert::test {

TEST_CASE("an assessment gives digits, ranges and the count") {
  const auto [A, B] = rotated(diagonal({4, 0, -2}), identity(3));
  Options options = with_qz();
  options.order.region = Region::iuc;
  const Assessment found = analyze(A, B, options).assess(Normwise(1e-6, 0));
  CHECK(found.near_zero == std::vector<bool>{true, false, false});
  CHECK(found.digits[0] == 0);
  CHECK(found.greatest_moduli[0] == within(0.1, 1e-6));
  CHECK(found.summary.trusted == 2);
  CHECK(found.summary.least == within(0.02, 6.25));
  CHECK(found.digits[1] == trusted_digits(found.eigenvalues[1], found.bounds.eigenvalues[1]));
  CHECK(found.count.value_or(Count()).certain);
}

TEST_CASE("an assessment names a size at which a missing claim holds") {
  const auto [A, B] = rotated(diagonal({4, 0.5, -2}), identity(3));
  const Analysis analysis = analyze(A, B, with_qz());
  const double margin = analysis.assess(Normwise(1, 0)).digits_margin;
  CHECK(margin > 1e-3);
  CHECK(margin < 0.05);
  CHECK(analysis.assess(Normwise(margin, 0)).summary.trusted == 3);
}

}  // namespace gsdpert::test
