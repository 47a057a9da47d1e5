#include "schur/hessenberg.hpp"

#include "schur/turn.hpp"
#include "support/lanes.hpp"

namespace gsdpert::core {
namespace {

// The lanes hold A, B, U^H and V, so one loop applies a rotation to the three that it concerns.
enum Lane : std::uint8_t { kLaneA, kLaneB, kLaneU, kLaneV };

// Rotates two rows or columns so that `lane` of the second is zero at `at`. `turned` marks the
// lanes.
EIGEN_ALWAYS_INLINE void annihilate(ComplexLanes* kept, ComplexLanes* zeroed, Index stride, Index n,
                                    Index at, Lane lane, const RealLanes& turned) {
  Complex f = kept[at * stride].lane(lane);
  const Complex g = zeroed[at * stride].lane(lane);
  if (g == 0.0) return;
  const auto [c, s] = Turn<Complex>::clearing(f, g);
  const RealLanes cosine = c * turned + (broadcast(1.0) - turned);
  const ComplexLanes sine = turned * broadcast(s);
  const ComplexLanes back{RealLanes{} - sine.re, sine.im};
  for (Index k = 0; k < n * stride; k += stride) {
    const ComplexLanes x = kept[k];
    const ComplexLanes y = zeroed[k];
    kept[k] = plus_product(cosine * x, sine, y);
    zeroed[k] = plus_product(cosine * y, back, x);
  }
}

}  // namespace

void reduce_to_hessenberg(Index n, Complex* A, Complex* B, Complex* U, Complex* V) {
  const Index column =
      n + 1 - n % 2;  // an odd stride keeps a row's entries in different cache sets
  Buffer<ComplexLanes> entries(column * n);
  for (Index j = 0; j < n; ++j) {
    for (Index i = 0; i < n; ++i) {
      const double one = i == j ? 1 : 0;
      entries[j * column + i] = {RealLanes::of(A[j * n + i].real(), B[j * n + i].real(), one, one),
                                 RealLanes::of(A[j * n + i].imag(), B[j * n + i].imag(), 0, 0)};
    }
  }
  const auto rotate_rows = [&](Index i, Index j, Lane lane) {
    annihilate(&entries[i - 1], &entries[i], column, n, j, lane, RealLanes::of(1, 1, 1, 0));
  };
  hessenberg_order(
      n, [&](Index i, Index j) { rotate_rows(i, j, kLaneB); },
      [&](Index i, Index j) {
        rotate_rows(i, j, kLaneA);
        annihilate(&entries[i * column], &entries[(i - 1) * column], 1, n, i, kLaneB,
                   RealLanes::of(1, 1, 0, 1));
      });
  for (Index j = 0; j < n; ++j) {
    for (Index i = 0; i < n; ++i) {
      const ComplexLanes& entry = entries[j * column + i];
      A[j * n + i] = i <= j + 1 ? entry.lane(kLaneA) : 0;
      B[j * n + i] = i <= j ? entry.lane(kLaneB) : 0;
      U[i * n + j] = std::conj(entry.lane(kLaneU));
      V[j * n + i] = entry.lane(kLaneV);
    }
  }
}

}  // namespace gsdpert::core
