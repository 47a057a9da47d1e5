// A division of the diagonal into contiguous blocks. Equal labels force all between them together:
//
//   position   0   1  2  3   4
//   label      0   1  2  1   4
//   block     [0] [1  2  3] [4]      begin(2) = 1, end(2) = 4
#pragma once

#include "support/matrix.hpp"

namespace gsdpert::core {

class Partition {
 public:
  Partition() = default;

  // The finest blocks that keep positions with equal labels together. Labels lie in 0..n - 1.
  explicit Partition(const Indices& labels) : begin_(labels.size()), end_(labels.size()) {
    const Index n = labels.size();
    assert((labels.array() >= 0).all() && (labels.array() < n).all());
    Indices last(n);
    for (Index k = 0; k < n; ++k) last[labels[k]] = k;
    for (Index begin = 0, end = 0; begin < n; begin = end) {
      end = begin + 1;
      for (Index k = begin; k < end; ++k) end = std::max(end, last[labels[k]] + 1);
      begin_.segment(begin, end - begin).setConstant(begin);
      end_.segment(begin, end - begin).setConstant(end);
    }
  }

  static Partition singletons(Index n) { return Partition(Indices::LinSpaced(n, 0, n - 1)); }

  // The block that holds position k is begin(k) to end(k) - 1.
  [[nodiscard]] Index begin(Index k) const { return begin_[k]; }
  [[nodiscard]] Index end(Index k) const { return end_[k]; }
  [[nodiscard]] Index size(Index k) const { return end_[k] - begin_[k]; }
  [[nodiscard]] bool has_cluster() const { return ((end_ - begin_).array() > 1).any(); }

  [[nodiscard]] Partition reversed() const { return Partition(begin_.reverse()); }

 private:
  Indices begin_, end_;
};

}  // namespace gsdpert::core
