// What the sharp bound on an entry alpha z + conj(beta z) needs of alpha and beta.
#pragma once

#include "rows/row_norms.hpp"

namespace gsdpert::core {

struct Moments {
  double squares = 0;  // |alpha|^2 + |beta|^2
  Complex cross = 0;   // the sum of alpha conj(beta)
};

// The largest modulus over |z| <= 1 is sqrt(squares + 2 |cross|).
inline Norms sharp_norms(const Pair<Moments>& parts, const PerturbationSize& weights) {
  const auto largest = [](double squares, Complex cross) {
    return or_infinity(std::sqrt(squares + 2 * modulus(cross)));
  };
  const auto& [f, g] = parts;
  const JointShares shares(weights, f.squares, g.squares);
  const double joint =
      largest(shares.f * f.squares + shares.g * g.squares, shares.f * f.cross + shares.g * g.cross);
  return {largest(f.squares, f.cross), largest(g.squares, g.cross),
          or_infinity(shares.scale * joint)};
}

// The fields with an entry-by-entry sharp table, in the order of FactorTables.
constexpr std::array<Field, 4> kFactors{Field::U, Field::V, Field::T, Field::R};
using FactorTables = std::array<NormTable, 4>;

// The entries of a column that can change: T and R fill their diagonal blocks.
inline Index changing_rows(const UnknownLayout& layout, Field field, Index j) {
  return field == Field::T || field == Field::R ? layout.clusters().end(j) : layout.n();
}

}  // namespace gsdpert::core
