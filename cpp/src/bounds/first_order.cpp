#include "bounds/first_order.hpp"

#include "support/dense.hpp"

namespace gsdpert::core {

Pair<CMatrix> rotated(const Schur& schur, const Pencil& change) {
  return {adjoint_product(schur.U, product(change.A, schur.V)),
          adjoint_product(schur.U, product(change.B, schur.V))};
}

Pair<CMatrix> first_order_unknowns(Cache& cache, const Pair<CMatrix>& E) {
  Corner corner;
  corner.reset(cache.layout(), 0, cache.n());
  for (const PairIndex part : kPairIndices) {
    for (Index i = 0; i < cache.n(); ++i) {
      for (Index j = 0; j < corner.width(i); ++j)
        corner.row(part, i)[j].set_lane(0, -E[part](i, j));
    }
  }
  OperatorL::Workspace workspace;
  cache.L().solve(corner, workspace);
  return first_lane(corner);
}

Pair<CMatrix> first_lane(const Corner& corner) {
  Pair<CMatrix> result;
  for (const PairIndex half : kPairIndices) {
    result[half].setZero(corner.end(), corner.end());
    for (Index i = corner.top(); i < corner.end(); ++i) {
      for (Index j = 0; j < corner.width(i); ++j)
        result[half](i, j) = corner.row(half, i)[j].lane(0);
    }
  }
  return result;
}

}  // namespace gsdpert::core
