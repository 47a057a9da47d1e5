// The questions about a region, on pencils where the answers are known.
#include "pencils.hpp"

namespace gsdpert::test {
namespace {

Analysis in_the_unit_circle(const ComplexMatrix& T, const ComplexMatrix& R,
                            const ComplexMatrix& V) {
  Options options;
  options.order.region = Region::iuc;
  return analyze(Schur(T, R, identity(T.rows()), V), options);
}

}  // namespace

TEST_CASE("a census counts a unit root and an infinite eigenvalue apart") {
  const Census census =
      in_the_unit_circle(diagonal({0.5, 1, 2, 1}), diagonal({1, 1, 1, 0}), identity(4)).census();
  CHECK(census.inside == 1);
  CHECK(census.outside == 1);
  CHECK(census.undecided == 1);
  CHECK(census.infinite == 1);
}

TEST_CASE("a crossing and the margin bracket the distance to the boundary") {
  const Analysis analysis = in_the_unit_circle(diagonal({0.75, 2}), identity(2), identity(2));
  const Normwise unit(1.0, 0.0);
  CHECK(analysis.crossing(unit).dA().norm() == within(1e-9, 0.25));
  CHECK(analysis.count(unit).margin <= 0.25);
  CHECK(analysis.count(unit).margin >= 0.125);
}

TEST_CASE("a solution is the graph of the selected subspace") {
  ComplexMatrix V(2, 2);
  V << 0.6, -0.8, 0.8, 0.6;
  const Analysis analysis = in_the_unit_circle(diagonal({0.5, 2}), identity(2), V);
  const Solution solution = analysis.solution();
  REQUIRE(solution.certain);
  CHECK(std::abs(solution.X.value_or(ComplexMatrix::Zero(1, 1))(0, 0) - 4.0 / 3) <=
        solution.bound(0, 0));
  CHECK(solution.bound(0, 0) < 1e-11);
  CHECK(analysis.solution(Rounding(), States::automatic()).states == std::vector<Index>{1});
  CHECK_THROWS_AS(static_cast<void>(analysis.solution(Rounding(), States({0, 1}))),
                  std::invalid_argument);
  CHECK_FALSE(in_the_unit_circle(diagonal({0.5, 2}), identity(2), identity(2))
                  .solution(Rounding(), std::vector<Index>{1})
                  .X.has_value());
}

}  // namespace gsdpert::test
