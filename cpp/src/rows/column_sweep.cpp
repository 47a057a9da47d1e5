#include "rows/column_sweep.hpp"

#include "rows/small_grams.hpp"

namespace gsdpert::core {
namespace {

// Adds a column to the sum, and leaves in its place a bound on the same rows of that sum.
void accumulate(ColumnGram& column, ColumnGram& sum) {
  column.fold_into(sum);
  double error = 0;
  for (Index u = 0; u < column.n(); ++u) error += sum.errors[u] += column.errors[u];
  for (Index u = 0; u < column.n(); ++u) column.add_to_diagonal(u, error);
}

}  // namespace

ColumnSweep::ColumnSweep(const Schur& schur, const UnknownLayout& layout, Method method,
                         AnglesWanted angles)
    : layout_(layout), weights_(schur.scales), angles_(angles), norms_(layout, method) {
  for (Pair<ColumnGram>& side : sums_) {
    for (ColumnGram& sum : side) {
      sum.assign_zeros(angles.any() ? layout.n() : 0);
      sum.errors.assign_zeros(sum.n());
    }
  }
}

void ColumnSweep::take(Tasks& tasks, Index j, Pair<Pair<ColumnGram>>& grams,
                       Buffer<ComplexLanes>& workspace) {
  for (const PairIndex side : kPairIndices) {
    for (const PairIndex part : kPairIndices) {
      const ColumnGram& gram = grams[side][part];
      assert(gram.n() == layout_.height(j));
      for (Index u = 0; u < gram.n(); ++u) {
        norms_.rows[side].part(part)(layout_.n() - 1 - u, j) =
            or_infinity(std::sqrt(gram.diagonal(u) + gram.errors[u]));
      }
    }
  }
  if (!angles_.any()) return;
  tasks.in_order(j, [&] {
    for (const PairIndex side : kPairIndices) {
      for (const PairIndex part : kPairIndices) accumulate(grams[side][part], sums_[side][part]);
    }
  });
  if (layout_.separates(j + 1)) record_angles(j, grams, workspace);
}

void ColumnSweep::record_angles(Index j, Pair<Pair<ColumnGram>>& sums,
                                Buffer<ComplexLanes>& workspace) {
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
