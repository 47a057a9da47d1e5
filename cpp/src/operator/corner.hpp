// Storage for four solves with L at once, one to a lane: (F, G) before a solve and (X, Y) after it.
//
// The pair (X_ij, Y_ij) depends only on the corner of rows i.. and columns ..j, so a solve needs no
// more. For n = 6, top = 2 and width = 3, the entries of the first matrix lie in this sequence, and
// those of the second follow:
//
//           *
//           .   *
//     top   9  10   *
//           6   7   8   *
//           3   4   5   .   *
//           0   1   2   .   .   *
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
    assert(top >= 0 && top <= layout.n() && width >= 0);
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
  // Entries in one of the two matrices.
  [[nodiscard]] Index size() const { return offsets_[end_ - top_]; }

  [[nodiscard]] ComplexLanes* data(PairIndex which) { return entries_.data() + which * size(); }
  [[nodiscard]] const ComplexLanes* data(PairIndex which) const {
    return entries_.data() + which * size();
  }
  [[nodiscard]] ComplexLanes* row(PairIndex which, Index i) {
    assert(i >= top_ && i < end_);
    return data(which) + offsets_[end_ - 1 - i];
  }
  [[nodiscard]] const ComplexLanes* row(PairIndex which, Index i) const {
    assert(i >= top_ && i < end_);
    return data(which) + offsets_[end_ - 1 - i];
  }

 private:
  Index end_ = 0, top_ = 0, width_ = 0;
  Buffer<Index> offsets_;
  Buffer<ComplexLanes> entries_;
};

}  // namespace gsdpert::core
