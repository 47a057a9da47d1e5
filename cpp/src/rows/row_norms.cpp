#include "rows/row_norms.hpp"

namespace gsdpert::core {

NormTable::NormTable(Index rows, Index cols, bool with_joint, double value)
    : f(RMatrix::Constant(rows, cols, value)), g(f), joint(with_joint ? f : RMatrix()) {}

void NormTable::set(Index i, Index j, const Norms& norms) {
  f(i, j) = norms.f;
  g(i, j) = norms.g;
  joint(i, j) = norms.joint;
}

RMatrix NormTable::largest_change(const PerturbationSize& size) const {
  RMatrix bounds(f.rows(), f.cols());
  const PerturbationSize own = size;  // which no store to `bounds` can change
  for (Index k = 0; k < bounds.size(); ++k) {
    bounds(k) = joint.size() == 0 ? own.largest_change(f(k), g(k))
                                  : own.largest_change({f(k), g(k), joint(k)});
  }
  return bounds;
}

RowNorms::RowNorms(const UnknownLayout& layout, Method method) : method(method) {
  const Index n = layout.n();
  for (const PairIndex side : kPairIndices) {
    rows[side] = NormTable(n, n, false);
    angles[side] = NormTable(std::max<Index>(n - 1, 0), 1, true, kInfinity);
    for (Index j = 0; j < n; ++j) {
      for (Index i = layout.clusters().end(j); i < layout.first_row(j); ++i) {
        rows[side].f(i, j) = rows[side].g(i, j) = kInfinity;
      }
    }
  }
}

}  // namespace gsdpert::core
