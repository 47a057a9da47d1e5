#include "sampling/angle_samples.hpp"

#include "support/lane_matrix.hpp"
#include "support/register_tile.hpp"

namespace gsdpert::core {
namespace {

constexpr Accuracy kSampledAccuracy{1e-2, 100};
// Smaller parts of a unit row are dropped, so that no product is subnormal.
constexpr double kLeastPart = 0x1p-40;

// Three strips of columns by one strip of rows. A term is the eight numbers of one ComplexLanes.
constexpr Index kTermSize = 2 * kLanes, kTileStrips = 3;
using SingleTile = RegisterTile<float, kTermSize, kTileStrips, kLanes>;
using SingleSums = std::array<float, kTileStrips * kLanes * kTermSize>;

// conj(x) w = re x (re w, im w) + im x (im w, -re w), and each term starts with its factor for x.
EIGEN_DONT_INLINE void multiply_strips(const float* rows, const float* columns, Index length,
                                       SingleSums& sums) {
  for (Index part = 0; part < kTermSize; part += SingleTile::kWidth) {
    SingleTile tile;
    for (Index k = 0; k < length; k += kTermSize) {
      tile.add([&](int v) { return SingleTile::load(columns + v * length + k + part); },
               [&](int s) { return rows[k + s]; });
    }
    tile.store(sums.data() + part, kLanes * kTermSize, kTermSize);
  }
}

}  // namespace

AngleSamples::AngleSamples(const UnknownLayout& layout, Index solution, Index samples)
    : layout_(layout),
      solution_(solution),
      samples_(samples),
      row_squares_(RVector::Zero(layout.n())),
      norms_(strip_count(layout.n())) {
  sum_.assign_zeros(layout.height(0));
  packed_.assign_zeros((strip_count(layout.n()) + kTileStrips) * 2 * samples * kTermSize);
}

void AngleSamples::pack(const std::vector<SampleSolver>& solvers, Index j) {
  const Index height = layout_.height(j);
  float* out = packed_.data();
  for (Index top = 0; top < height; top += kLanes) {
    const Index rows = std::min(kLanes, height - top);
    RealLanes squares{};
    for (Index row = 0; row < rows; ++row) {
      for (const SampleSolver& solver : solvers) {
        squares[row] += solver.squares(solution_, j)[top + row];
      }
      row_squares_[top + row] += squares[row];
    }
    const RealLanes norms = norms_[top / kLanes] = root(squares);
    const RealLanes scale = select(norms > 0, 1 / norms, RealLanes{});
    const auto unit = [&](const RealLanes& part) {
      const RealLanes scaled = scale * part;
      return select(absolute(scaled) > kLeastPart, scaled, RealLanes{});
    };
    for (const SampleSolver& solver : solvers) {
      std::array<ComplexLanes, kLanes> by_row, by_sample;
      for (Index row = 0; row < kLanes; ++row) {
        by_row[row] = row < rows ? solver.column(solution_, j)[top + row] : ComplexLanes{};
      }
      conjugate_transpose(by_row.data(), by_sample.data());  // conjugates share their eigenvalues
      for (const ComplexLanes& w : by_sample) {
        const RealLanes re = unit(w.re), im = unit(w.im);
        for (Index row = 0; row < kLanes; ++row) {
          out[row] = static_cast<float>(re[row]);
          out[kLanes + row] = out[2 * kLanes + row] = static_cast<float>(im[row]);
          out[3 * kLanes + row] = -out[row];
        }
        out += 2 * kTermSize;
      }
    }
  }
}

void AngleSamples::add_products(Index first_strip) {
  const Index length = 2 * samples_ * kTermSize;
  const Index end = std::min(first_strip + kTileStrips, sum_.count());
  for (Index t = 0; t < end; ++t) {
    for (Index s = std::max(first_strip, t); s < end; ++s) {
      for (Index row = 0; row < kLanes; ++row) prefetch(sum_.strip(s) + t * kLanes + row);
    }
    SingleSums sums;
    multiply_strips(packed_.data() + t * length, packed_.data() + first_strip * length, length,
                    sums);
    // In a loop of its own, as a wide load right after narrower stores would wait for them.
    std::array<double, std::tuple_size_v<SingleSums>> widened;
    for (std::size_t k = 0; k < widened.size(); ++k) widened[k] = sums[k];
    for (Index s = std::max(first_strip, t); s < end; ++s) {
      ComplexLanes* const entries = sum_.strip(s) + t * kLanes;
      const double* values = widened.data() + (s - first_strip) * kLanes * kTermSize;
      for (Index row = 0; row < kLanes; ++row, values += kTermSize) {
        const RealLanes weights = norms_[t][row] * norms_[s];
        entries[row] += weights * ComplexLanes{load_lanes(values), load_lanes(values + kLanes)};
      }
    }
  }
  // Both triangles of a diagonal block are stored, and they were rounded apart.
  for (Index s = first_strip; s < end; ++s) {
    ComplexLanes* const block = sum_.strip(s) + s * kLanes;
    for (Index u = 0; u < kLanes; ++u) {
      block[u].im[u] = 0;
      for (Index v = 0; v < u; ++v) block[u].set_lane(v, std::conj(block[v].lane(u)));
    }
  }
}

void AngleSamples::add_column(const std::vector<SampleSolver>& solvers, Index j) {
  assert(static_cast<Index>(solvers.size()) * kLanes == samples_ && layout_.height(j) <= sum_.n());
  checkpoint();
  sum_.resize(layout_.height(j));  // which keeps the leading block, as it does not grow
  pack(solvers, j);
  for (Index strip = 0; strip < sum_.count(); strip += kTileStrips) add_products(strip);
}

double AngleSamples::largest_root(const RandomStream& start, double risk) {
  // Each part of an entry sums 2 k products of rounded factors. The 2 is above sqrt(2), with room
  // for the parts dropped and for the sums in double precision.
  const double gamma = 2 * power(2 * samples_ + 4, 1) * 0x1p-24;
  const double rounding = std::sqrt(gamma) * std::sqrt(row_squares_.head(sum_.n()).sum());
  if (!std::isfinite(rounding)) return kInfinity;
  return or_infinity(
      hypotenuse(sum_.likely_largest_root(kSampledAccuracy, start, risk, workspace_), rounding));
}

}  // namespace gsdpert::core
