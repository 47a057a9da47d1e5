#include "sampling/sample_solver.hpp"

#include "rows/allowance.hpp"
#include "support/execution.hpp"
#include "support/lane_math.hpp"
#include "support/unroll.hpp"

namespace gsdpert::core {
namespace {

// Below this order a whole solve takes a few milliseconds.
constexpr Index kOrderWorthPolling = 128;

using SquareTile = std::array<TileLine, kTileSide>;

// z - ty - ry - ta + rb, with z raised by what this sum can lose to rounding.
EIGEN_ALWAYS_INLINE ComplexLanes with_raised_sample(const ComplexLanes& z, const ComplexLanes& ty,
                                                    const ComplexLanes& ry, const ComplexLanes& ta,
                                                    const ComplexLanes& rb) {
  const auto size = [](const ComplexLanes& term) { return absolute(term.re) + absolute(term.im); };
  const RealLanes sizes = (size(ty) + size(ry)) + (size(ta) + size(rb));
  return (1.0 + kSubstitutionRounding * sizes) * z - (ty + ry) + (rb - ta);
}

// Moved at random by a little more than it will be rounded in later sums.
EIGEN_ALWAYS_INLINE ComplexLanes shaken(const ComplexLanes& entry, const RealLanes& share) {
  return (1.0 + kSubstitutionRounding * share) * entry;
}

}  // namespace

// What the tiles to the left and below contribute.
struct SampleSolver::TileSums {
  SquareTile HT, HR;          // by rows
  SquareTile TH, RH, TY, RY;  // by columns; the last two are T Y_f and R Y_g
};

SampleSolver::SampleSolver(const Schur& schur, const OperatorL& L, const PackedPencil& packed,
                           bool keeps_columns)
    : schur_(schur),
      L_(L),
      packed_(packed),
      height_((L.n() + kTileSide - 1) / kTileSide * kTileSide),
      kept_(keeps_columns ? 2 * kTileSide : kTileSide),
      columns_(keeps_columns ? kSolutions * kept_ * height_ : 0),
      squares_(kSolutions * kept_ * height_) {
  place_rows();
}

// A band of length m is finished once m columns are. So it can lie in places m to 2 m - 1 of a
// longer band, which fills those later. That saves a quarter of the memory.
void SampleSolver::place_rows() {
  const Index bands = height_ / kTileSide;
  const auto length = [&](Index band) {
    const Index width = L_.layout().width(L_.n() - 1 - band * kTileSide);
    return (width + kTileSide - 1) / kTileSide * kTileSide;
  };
  row_starts_.resize(3 * bands);
  std::vector<Index> owners;
  std::size_t hosts = 0;
  Index size = 0;
  for (Index band = 0; band < bands; ++band) {
    const Index own = length(band);
    if (hosts < owners.size() && 2 * own <= length(owners[hosts])) {
      const Index host = owners[hosts++];
      for (Index k = 0; k < 3; ++k) row_starts_[3 * band + k] = row_starts_[3 * host + k] + own;
    } else {
      for (Index k = 0; k < 3; ++k, size += own) row_starts_[3 * band + k] = size;
      owners.push_back(band);
    }
  }
  rows_.resize(size);
}

void SampleSolver::start(const RandomStream& stream) {
  source_ = GaussianSource(stream);
  diagonals_.assign_zeros(4 * L_.n());
}

// Those of solve_tile, which lie far apart.
EIGEN_ALWAYS_INLINE void SampleSolver::prefetch_scalars(Index panel, Index band) const {
  const Index left = panel * kTileSide, bottom = L_.n() - 1 - band * kTileSide;
  const Index top = std::max<Index>(bottom - kTileSide + 1, 0);
  const Index right = std::min(left + kTileSide, L_.n()) - 1;
  for (Index i = top; i <= bottom; ++i) {
    for (const Index j : {left, (left + right) / 2, right}) {
      prefetch(&L_.reciprocal(i, j));
      prefetch(&schur_.T(j, i));
      prefetch(&schur_.R(j, i));
    }
    for (const Index k : {top, i}) {
      prefetch(&schur_.T(k, i));
      prefetch(&schur_.R(k, i));
    }
  }
  for (Index solution = 0; solution < kSolutions; ++solution) {
    const Index last = position(solution, left) + (band + 1) * kTileSide - 1;
    for (Index c = 0; c < kTileSide; ++c) prefetch(&squares_[last + c * height_]);
  }
}

void SampleSolver::solve_panel(Index panel, Workspace& workspace) {
  workspace.resize(9 * height_);
  panel_ = workspace.data();
  if (L_.n() > kOrderWorthPolling) checkpoint();
  TileSums sums;
  for (Index band = 0; band * kTileSide < L_.layout().height(panel * kTileSide); ++band) {
    prefetch_scalars(panel, band);
    sum_finished_tiles(panel, band, sums);
    solve_tile(panel, band, sums);
  }
}

// Each sum fetches what the next one needs, or else what the next tile does.
void SampleSolver::sum_finished_tiles(Index panel, Index band, TileSums& sums) {
  const Index next = (band + 1) * kTileSide < height_ ? band + 1 : band;
  for (Index k = 0; k < 3; ++k) {
    const EntryPair* const rows = row_pair(band, k);
    const EntryPair* const later = k < 2 ? row_pair(band, k + 1) : row_pair(next, 0);
    packed_.sum_across(kF, panel, rows, &sums.HT[2 * k], later);
    packed_.sum_across(kG, panel, rows, &sums.HR[2 * k], k < 2 ? rows : column_pair(1, 0));
  }
  for (Index k = 0; k < 3; ++k) {
    const EntryPair *H = column_pair(0, k), *Y_f = column_pair(1, k), *Y_g = column_pair(2, k);
    const double* const block = packed_.down_block(k == 1 ? kF : kG, k == 0 ? band : next);
    packed_.sum_down(kF, band, Y_f, &sums.TY[2 * k], H);
    packed_.sum_down(kF, band, H, &sums.TH[2 * k], block);
    packed_.sum_down(kG, band, H, &sums.RH[2 * k], Y_g);
    packed_.sum_down(kG, band, Y_g, &sums.RY[2 * k], k < 2 ? column_pair(1, k + 1) : Y_g);
  }
}

// With a and b the sums of H R and H T over the columns before j, Y_f = a + r_j h and
// Y_g = -b - t_j h. So  d_ij h = z - t_i a + r_i b - (T Y_f + R Y_g over the rows below i).
void SampleSolver::solve_tile(Index panel, Index band, const TileSums& sums) {
  const Index n = L_.n(), left = panel * kTileSide, bottom = n - 1 - band * kTileSide;
  const Index corner = position(0, left) + band * kTileSide;
  const CMatrix &T = schur_.T, &R = schur_.R;
  std::array<ComplexLanes, kTileSide * kTileSide> Z;
  source_.fill(Z.data(), kTileSide * kTileSide);
  SquareTile H, Y_f, Y_g;
  for (Index r = 0; r < kTileSide; ++r) {
    const Index i = bottom - r;
    const Index solvable = i < 0 ? 0 : std::clamp<Index>(L_.layout().width(i) - left, 0, kTileSide);
    for (Index c = 0; c < solvable; ++c) {
      const Index j = left + c;
      ComplexLanes th = sums.TH[c][r], rh = sums.RH[c][r], ty = sums.TY[c][r], ry = sums.RY[c][r];
      for (Index k = 0; k < r; ++k) {
        const ComplexLanes of_t = broadcast(T(i, bottom - k)), of_r = broadcast(R(i, bottom - k));
        th = plus_product(th, of_t, H[k][c]);
        ty = plus_product(ty, of_t, Y_f[k][c]);
        rh = plus_product(rh, of_r, H[k][c]);
        ry = plus_product(ry, of_r, Y_g[k][c]);
      }
      ComplexLanes a = sums.HR[r][c], b = sums.HT[r][c];
      for (Index l = 0; l < c; ++l) {
        a = plus_product(a, broadcast(R(left + l, j)), H[r][l]);
        b = plus_product(b, broadcast(T(left + l, j)), H[r][l]);
      }
      const ComplexLanes t_i = broadcast(T(i, i)), r_i = broadcast(R(i, i));
      const ComplexLanes& z = Z[r * kTileSide + c];
      const ComplexLanes h = L_.reciprocal(i, j) * with_raised_sample(z, ty, ry, t_i * a, r_i * b);
      // The three shares are uncorrelated, and have the variance 1/2 or 1.
      H[r][c] = shaken(h, 2.0 * z.re * z.im);
      Y_f[r][c] = shaken(plus_product(a, broadcast(R(j, j)), h), z.re);
      Y_g[r][c] = shaken(minus_product(ComplexLanes{} - b, broadcast(T(j, j)), h), z.im);
      record(i, j, corner + c * height_ + r,
             {plus_product(rh, r_i, h), Y_f[r][c], minus_product(ComplexLanes{} - th, t_i, h),
              Y_g[r][c]});
    }
    for (Index c = solvable; c < kTileSide; ++c) H[r][c] = Y_f[r][c] = Y_g[r][c] = ComplexLanes{};
  }
  for (Index r = 0; r < kTileSide; ++r) {
    const Index u = band * kTileSide + r;
    for (Index c = 0; c < kTileSide; ++c) {
      row_pair(band, r / 2)[left + c].set(r % 2, H[r][c]);
      column_pair(0, c / 2)[u].set(c % 2, H[r][c]);
      column_pair(1, c / 2)[u].set(c % 2, Y_f[r][c]);
      column_pair(2, c / 2)[u].set(c % 2, Y_g[r][c]);
    }
  }
}

EIGEN_ALWAYS_INLINE void SampleSolver::record(Index i, Index j, Index place,
                                              const std::array<ComplexLanes, kSolutions>& entries) {
  unrolled<kSolutions>([&](auto solution) {
    const Index at = place + solution * kept_ * height_;
    squares_[at] = square_from_above(entries[solution]).sum();
    if (columns_.size() > 0) columns_[at] = entries[solution];
  });
  const Pair<ComplexLanes> couplings{broadcast(schur_.T(j, i)), broadcast(schur_.R(j, i))};
  unrolled<4>([&](auto k) {
    const auto part = static_cast<PairIndex>(k / 2);
    ComplexLanes &of_column = diagonals_[4 * j + k], &of_row = diagonals_[4 * i + k];
    of_column = plus_product(of_column, couplings[k % 2], entries[solution_index(kY, part)]);
    of_row = minus_product(of_row, couplings[k % 2], entries[solution_index(kX, part)]);
  });
}

}  // namespace gsdpert::core
