#include "sampling/angle_samples.hpp"

#include "support/gram.hpp"
#include "support/kernels.hpp"

namespace gsdpert::core {
namespace {

constexpr double kStorageError = 1.0 / 250;  // 2^-8 and a little more, relative to the stored value
constexpr double kSmallestStored = std::numeric_limits<float>::min();
constexpr Accuracy kSampledAccuracy{2e-3, 100};

Eigen::bfloat16 shortened(double value, bool& underflowed) {
  constexpr double kLargest = 3e38;
  underflowed = underflowed || (std::abs(value) < kSmallestStored && value != 0);
  return Eigen::bfloat16(std::abs(value) < kLargest ? static_cast<float>(value)
                                                    : std::numeric_limits<float>::infinity());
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
    bool underflowed = false;
    for (Index bottom = n - 1; bottom >= solution.top(); bottom -= kLanes) {
      for (Index j = 0; j < solution.width(bottom); ++j) {
        Stored* const out =
            &stored_[side][(offsets_[j] + (n - 1 - bottom) / kLanes) * samples_ + first];
        for (Index row = 0; row < kLanes; ++row) {
          const bool present = layout_.solvable(bottom - row, j);
          const ComplexLanes value = present ? solution.row(side, bottom - row)[j] : ComplexLanes{};
          for (Index sample = 0; sample < kLanes; ++sample) {
            out[sample].re[row] = shortened(value.re[sample], underflowed);
            out[sample].im[row] = shortened(value.im[sample], underflowed);
          }
        }
      }
    }
    if (underflowed) underflowed_[side] = true;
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
