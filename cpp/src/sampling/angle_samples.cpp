#include "sampling/angle_samples.hpp"

#include <cstring>

#include "support/gram.hpp"
#include "support/kernels.hpp"

namespace gsdpert::core {
namespace {

constexpr double kStorageError = 1.0 / 250;  // 2^-8 and a little more, relative to the stored value
constexpr double kSmallestStored = std::numeric_limits<float>::min();
constexpr Accuracy kSampledAccuracy{2e-3, 100};

using Shortened = std::array<Eigen::bfloat16, kLanes>;

// To the nearest number of eight bits, which is the upper half of a float. It has no branch, so
// that it is compiled to packets. A NaN becomes infinite.
EIGEN_ALWAYS_INLINE Shortened shortened(const RealLanes& values, std::uint32_t& underflows) {
  constexpr std::uint32_t kSign = 0x80000000U, kInfinite = 0x7f800000U, kLeast = 0x00800000U;
  static_assert(std::numeric_limits<float>::is_iec559, "a large value must become infinite");
  std::array<std::uint32_t, kLanes> bits{};
  std::array<float, kLanes> singles{};
  for (Index k = 0; k < kLanes; ++k) singles[k] = static_cast<float>(values[k]);
  std::memcpy(bits.data(), singles.data(), sizeof bits);
  Shortened result;
  for (Index k = 0; k < kLanes; ++k) {
    const std::uint32_t size = std::min(bits[k] & ~kSign, kInfinite);
    underflows |=
        static_cast<std::uint32_t>(size <= kLeast) & static_cast<std::uint32_t>(values[k] != 0);
    result[k].value = static_cast<std::uint16_t>(((bits[k] & kSign) | (size + 0x8000U)) >> 16U);
  }
  return result;
}

}  // namespace

AngleSamples::AngleSamples(const UnknownLayout& layout, Index samples)
    : layout_(layout), samples_(samples), offsets_(layout.n() + 1) {
  offsets_[0] = 0;
  for (Index j = 0; j < layout.n(); ++j) {
    offsets_[j + 1] = offsets_[j] + strip_count(layout.height(j));
  }
  for (Buffer<Stored>& side : stored_) side.resize(offsets_[layout.n()] * samples);
}

void AngleSamples::store(const Corner& solution, Index first) {
  assert(first + kLanes <= samples_);
  const Index n = layout_.n();
  for (const PairIndex side : kPairIndices) {
    std::uint32_t underflows = 0;
    for (Index bottom = n - 1; bottom >= solution.top(); bottom -= kLanes) {
      for (Index j = 0; j < solution.width(bottom); ++j) {
        Stored* const out =
            &stored_[side][(offsets_[j] + (n - 1 - bottom) / kLanes) * samples_ + first];
        std::array<ComplexLanes, kLanes> by_row, by_sample;
        for (Index row = 0; row < kLanes; ++row) {
          const bool present = layout_.solvable(bottom - row, j);
          by_row[row] = present ? conjugate(solution.row(side, bottom - row)[j]) : ComplexLanes{};
        }
        conjugate_transpose(by_row.data(), by_sample.data());
        for (Index sample = 0; sample < kLanes; ++sample) {
          out[sample] = {shortened(by_sample[sample].re, underflows),
                         shortened(by_sample[sample].im, underflows)};
        }
      }
    }
    if (underflows != 0) underflowed_[side] = true;
  }
}

RVector AngleSamples::largest_roots(PairIndex side, PairIndex part, std::uint64_t seed,
                                    double risk) const {
  const Index n = layout_.n();
  RVector roots = RVector::Constant(n - 1, kInfinity);
  Gram sum;
  sum.assign_zeros(n);
  const Loop loop{layout_.width(n - 1), power(n, 3) * power(samples_, 1) / 6, "angles",
                  8 * power(n, 2)};
  run_workers(loop, [&](Tasks& tasks) {
    Gram gram;
    Buffer<ComplexLanes> column;
    for (Index j = 0; tasks.next(j);) {
      gram.resize(layout_.height(j));
      column.resize(gram.count() * samples_);
      const Stored* const in = &stored_[side][offsets_[j] * samples_];
      for (Index k = 0; k < column.size(); ++k) {
        for (Index row = 0; row < kLanes; ++row) {
          column[k].re[row] = static_cast<float>(in[k].re[row]);
          column[k].im[row] = static_cast<float>(in[k].im[row]);
        }
      }
      for_each_strip_pair(gram.count(), [&](Index t, Index s) {
        inner_products(&column[t * samples_], &column[s * samples_], samples_,
                       gram.strip(s) + t * kLanes);
      });
      tasks.in_order(j, [&] { gram.fold_into(sum); });
      if (!layout_.separates(j + 1)) continue;
      // Storing has moved the samples by no more than this, in the Frobenius norm.
      const double numbers = 2 * power(gram.n(), 1) * power(j + 1, 1) * power(samples_, 1);
      const double moved = kStorageError * std::sqrt(gram.trace()) +
                           (underflowed_[side] ? kSmallestStored * std::sqrt(numbers) : 0);
      const RandomStream start{seed, Purpose::angle_starts, 4 * j + Index{2} * part + side};
      roots[j] =
          or_infinity(gram.likely_largest_root(kSampledAccuracy, start, risk, column) + moved);
    }
  });
  return roots;
}

}  // namespace gsdpert::core
