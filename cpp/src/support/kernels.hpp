// The two register-blocked products in which nearly all the time is spent.
//
//     multiply          out  =  scalars   x  vectors        inner_products   out = left^H x right
//                     [....]   s s s s s     [....]
//           <= kTile  [....]   s s s s s     [....]         for two strips of equal depth, which
//               rows  [....]   s s s s s      ...  depth    gives a 4 x 4 tile
//
// [....] is one ComplexLanes, and s a complex number that all four lanes share.
#pragma once

#include <array>

#include "support/lanes.hpp"

namespace gsdpert::core {

// Six complex accumulators, one operand and a broadcast fill the 16 registers of AVX2.
constexpr Index kTile = 6;
using Tile = std::array<ComplexLanes, kTile>;

// A row-major block of scalars, times `depth` consecutive lane vectors.
struct Term {
  const Complex* scalars;
  Index stride;
  const ComplexLanes* vectors;
  Index depth;  // may be negative, which counts as 0
};

// out[i] = sum over the terms and k of scalars[i * stride + k] * vectors[k], for i < rows <= kTile.
void multiply(Index rows, const Term& term, ComplexLanes* out);
void multiply(Index rows, const Term& first, const Term& second, ComplexLanes* out);

// out[i] = sum over k of conj(left[k].lane(i)) * right[k], for i < kLanes: a tile of a Gram matrix.
void inner_products(const ComplexLanes* left, const ComplexLanes* right, Index depth,
                    ComplexLanes* out);

}  // namespace gsdpert::core
