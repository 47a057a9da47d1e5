#include "sampling/angle_samples.hpp"

#include "rows/gram.hpp"
#include "support/kernels.hpp"

namespace gsdpert::core {
namespace {

constexpr double kStorageError = 1.0 / 250;  // 2^-8 and a little more, relative to the stored value
constexpr Accuracy kSampledAccuracy{2e-3, 100};

Eigen::bfloat16 shortened(double value) {
  constexpr double kLargest = 3e38;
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
  const Index n = layout_.n();
  for (const PairIndex side : kPairIndices) {
    for (Index bottom = n - 1; bottom >= solution.top(); bottom -= kLanes) {
      for (Index j = 0; j < solution.width(bottom); ++j) {
        Stored* const out =
            &stored_[side][(offsets_[j] + (n - 1 - bottom) / kLanes) * samples_ + first];
        for (Index row = 0; row < kLanes; ++row) {
          const bool present = layout_.solvable(bottom - row, j);
          const ComplexLanes value = present ? solution.row(side, bottom - row)[j] : ComplexLanes{};
          for (Index sample = 0; sample < kLanes; ++sample) {
            out[sample].re[row] = shortened(value.re[sample]);
            out[sample].im[row] = shortened(value.im[sample]);
          }
        }
      }
    }
  }
}

RVector AngleSamples::largest_roots(PairIndex side) const {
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
      roots[j] = or_infinity(gram.largest_root(kSampledAccuracy, column) +
                             kStorageError * std::sqrt(gram.trace()));
    }
  });
  return roots;
}

}  // namespace gsdpert::core
