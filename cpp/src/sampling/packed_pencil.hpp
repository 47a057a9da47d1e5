// T and R, packed for the sums of a solve, and the kernel that takes those sums.
//
// A tile is six rows by six columns. Rows count from the bottom, u = n - 1 - i, so that the terms
// of both kinds of sum start at 0:
//
//     across   for the columns j of panel p:   sum over l < 6 p of  H(i, l) S(l, j)
//     down     for the rows i of band b:       sum over u < 6 b of  S(i, n - 1 - u) H(n - 1 - u, j)
//
// where S is T or R. A complex product takes three real ones: with x = ac, y = bd and
// z = (a + b)(c + d),  (a + ib)(c + id) = (x - y) + i (z - x - y). Its error is a few u times the
// product of the moduli, as usual. So each block is stored as three planes, of c, d and c + d, and
// each plane has six numbers for each term.
#pragma once

#include "schur/schur.hpp"
#include "support/lanes.hpp"

namespace gsdpert::core {

constexpr Index kTileSide = 6;

// Two neighbouring entries, each of four samples. Either part fills a cache line.
struct EntryPair {
  Pair<RealLanes> re, im;

  void set(Index which, const ComplexLanes& value) {
    re[which] = value.re;
    im[which] = value.im;
  }
};

using TileLine = std::array<ComplexLanes, kTileSide>;

class PackedPencil {
 public:
  explicit PackedPencil(const Schur& schur);

  static double bytes(Index n) { return 48 * power(n, 2); }

  // The sums of two rows or two columns, whose terms are `entries`, go to out[0] and out[1].
  // As many terms at `ahead`, of entries or of a block, are brought into the cache meanwhile.
  void sum_across(PairIndex which, Index panel, const EntryPair* entries, TileLine* out,
                  const void* ahead) const;
  void sum_down(PairIndex which, Index band, const EntryPair* entries, TileLine* out,
                const void* ahead) const;

  [[nodiscard]] const double* down_block(PairIndex which, Index band) const;

 private:
  Pair<Buffer<double>> across_, down_;
};

}  // namespace gsdpert::core
