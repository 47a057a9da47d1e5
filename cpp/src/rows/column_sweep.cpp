#include "rows/column_sweep.hpp"

#include "rows/small_grams.hpp"

namespace gsdpert::core {

ColumnSweep::ColumnSweep(const Schur& schur, const UnknownLayout& layout, Method method,
                         AnglesWanted angles)
    : layout_(layout), weights_(schur.scales), angles_(angles), norms_(layout, method) {
  for (Pair<Gram>& side : sums_) {
    for (Gram& sum : side) sum.assign_zeros(angles.any() ? layout.n() : 0);
  }
}

void ColumnSweep::take(Tasks& tasks, Index j, Pair<Pair<Gram>>& grams,
                       Buffer<ComplexLanes>& workspace) {
  for (const PairIndex side : kPairIndices) {
    for (const PairIndex part : kPairIndices) {
      for (Index u = 0; u < layout_.height(j); ++u) {
        norms_.rows[side].part(part)(layout_.n() - 1 - u, j) =
            or_infinity(std::sqrt(grams[side][part].diagonal(u)));
      }
    }
  }
  if (!angles_.any()) return;
  tasks.in_order(j, [&] {
    for (const PairIndex side : kPairIndices) {
      for (const PairIndex part : kPairIndices) grams[side][part].fold_into(sums_[side][part]);
    }
  });
  if (layout_.separates(j + 1)) record_angles(j, grams, workspace);
}

void ColumnSweep::record_angles(Index j, Pair<Pair<Gram>>& sums, Buffer<ComplexLanes>& workspace) {
  auto& [x, y] = sums;
  if (angles_.separate) {
    const RealLanes roots = largest_roots({&x[kF], &y[kF], &x[kG], &y[kG]}, workspace);
    for (const PairIndex side : kPairIndices)
      norms_.angles[side].set(j, 0, {roots[side], roots[2 + side], kInfinity});
  }
  if (!angles_.joint) return;
  Pair<double> scales{};
  for (const PairIndex side : kPairIndices) {
    auto& [f, g] = sums[side];
    const JointShares shares(weights_, f.trace(), g.trace());
    f.combine(shares.f, shares.g, g);
    scales[side] = shares.scale;
  }
  const RealLanes roots = largest_roots({&x[kF], &y[kF]}, workspace);
  for (const PairIndex side : kPairIndices)
    norms_.angles[side].joint(j) = or_infinity(scales[side] * roots[side]);
}

}  // namespace gsdpert::core
