#include "rows/absolute_inverse.hpp"

#include "rows/exact.hpp"
#include "rows/substitution.hpp"

namespace gsdpert::core {
namespace {

Index corner_entries(const UnknownLayout& layout, Index j, Index strip) {
  return std::min(Strips::length(strip), layout.height(j)) * (j + 1);
}

Index column_entries(const UnknownLayout& layout, Index j) {
  Index entries = 0;
  for (Index s = 0; s < strip_count(layout.height(j)); ++s) entries += corner_entries(layout, j, s);
  return entries;
}

}  // namespace

double AbsoluteInverse::bytes(const UnknownLayout& layout) {
  double entries = 0;
  for (Index j = 0; j < layout.n(); ++j) entries += power(column_entries(layout, j), 1);
  return entries * 4 * sizeof(RealLanes);
}

AbsoluteInverse::AbsoluteInverse(const OperatorL& L)
    : layout_(L.layout()), columns_(static_cast<std::size_t>(L.n())) {
  const Loop loop{L.n(), exact_cost(layout_, Method::substitution), "majorant"};
  run_workers(loop, [&](Tasks& tasks) {
    Corner rows;
    OperatorL::Workspace workspace;
    for (Index j = 0; tasks.next(j);) {
      auto& column = columns_[static_cast<std::size_t>(j)];
      column.resize(column_entries(layout_, j));
      for (Index s = 0, start = 0; s < strip_count(layout_.height(j)); ++s, start += rows.size()) {
        for (const PairIndex side : kPairIndices) {
          solve_strip(L, side, j, s, rows, workspace);
          for (const PairIndex part : kPairIndices) {
            for (Index k = 0; k < rows.size(); ++k) {
              column[start + k][2 * side + part] = modulus_from_above(rows.data(part)[k]);
            }
          }
        }
      }
    }
  });
}

Pair<RMatrix> AbsoluteInverse::times(const Pair<RMatrix>& right_sides) const {
  const Index n = layout_.n();
  Pair<RMatrix> result{RMatrix::Zero(n, n), RMatrix::Zero(n, n)};
  const Pair<RMatrix> by_rows{right_sides[kF].transpose(), right_sides[kG].transpose()};
  parallel_for({n, power(n, 4) / 6}, [&](Index j) {
    const auto* entry = columns_[static_cast<std::size_t>(j)].data();
    for (Index bottom = n - 1; bottom >= layout_.first_row(j); bottom -= kLanes) {
      const Index top = std::max(bottom - (kLanes - 1), layout_.first_row(j));
      std::array<RealLanes, 4> sums{};
      for (Index a = n - 1; a >= top; --a) {
        for (Index b = 0; b <= j; ++b, ++entry) {
          for (std::size_t k = 0; k < sums.size(); ++k)
            sums[k] += by_rows[k % 2](b, a) * (*entry)[k];
        }
      }
      for (Index i = top; i <= bottom; ++i) {
        result[kX](i, j) = (sums[0] + sums[1])[bottom - i];
        result[kY](i, j) = (sums[2] + sums[3])[bottom - i];
      }
    }
  });
  return result;
}

}  // namespace gsdpert::core
