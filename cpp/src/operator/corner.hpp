// Storage for four solves with L at once.
#pragma once

#include "operator/unknown_layout.hpp"
#include "support/lanes.hpp"

namespace gsdpert::core {

// The solvable entries in rows top.. and columns ..width - 1 of two matrices of lane vectors.
// Rows are stored from the bottom up, so corners of one width are prefixes of each other.
class Corner {
 public:
  // Sets every entry to zero.
  void reset(const UnknownLayout& layout, Index top, Index width) {
    end_ = layout.n();
    top_ = top;
    width_ = width;
    offsets_.resize(end_ - top + 1);
    offsets_[0] = 0;
    for (Index k = 0; k < end_ - top; ++k) {
      offsets_[k + 1] = offsets_[k] + std::min(width, layout.width(end_ - 1 - k));
    }
    entries_.assign_zeros(2 * size());
  }

  [[nodiscard]] Index top() const { return top_; }
  [[nodiscard]] Index end() const { return end_; }
  [[nodiscard]] Index width() const { return width_; }
  [[nodiscard]] Index width(Index i) const { return offsets_[end_ - i] - offsets_[end_ - 1 - i]; }
  // Entries in one half.
  [[nodiscard]] Index size() const { return offsets_[end_ - top_]; }

  [[nodiscard]] ComplexLanes* data(PairIndex half) { return entries_.data() + half * size(); }
  [[nodiscard]] const ComplexLanes* data(PairIndex half) const {
    return entries_.data() + half * size();
  }
  [[nodiscard]] ComplexLanes* row(PairIndex half, Index i) {
    return data(half) + offsets_[end_ - 1 - i];
  }
  [[nodiscard]] const ComplexLanes* row(PairIndex half, Index i) const {
    return data(half) + offsets_[end_ - 1 - i];
  }

 private:
  Index end_ = 0, top_ = 0, width_ = 0;
  Buffer<Index> offsets_;
  Buffer<ComplexLanes> entries_;
};

}  // namespace gsdpert::core
