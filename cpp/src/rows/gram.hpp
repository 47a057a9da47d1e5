// The Gram matrix of the rows of L^-1 that belong to one column of X or Y.
//
// Its diagonal holds their squared norms. Summed over the columns before p, its largest eigenvalue
// is cond(Theta)^2. Rows are counted from the bottom: matrix row i has depth n - 1 - i. A strip is
// four consecutive depths, one to a lane.
#pragma once

#include "support/lanczos.hpp"
#include "support/lanes.hpp"

namespace gsdpert::core {

// The upper triangle of a matrix, strip by strip. A leading block is a prefix of the storage.
class Strips {
 public:
  // The contents are lost.
  void resize(Index order) {
    order_ = order;
    entries_.resize(offset(count()));
  }
  void assign_zeros(Index order) {
    order_ = order;
    entries_.assign_zeros(offset(count()));
  }

  [[nodiscard]] Index n() const { return order_; }
  [[nodiscard]] Index count() const { return strip_count(order_); }
  [[nodiscard]] static Index length(Index strip) { return kLanes * (strip + 1); }

  // Entry u of strip s holds (u, 4 s) to (u, 4 s + 3), for u < length(s).
  [[nodiscard]] ComplexLanes* strip(Index s) { return entries_.data() + offset(s); }
  [[nodiscard]] const ComplexLanes* strip(Index s) const { return entries_.data() + offset(s); }
  [[nodiscard]] Index size() const { return entries_.size(); }

 private:
  static Index offset(Index strip) { return kLanes * strip * (strip + 1) / 2; }

  Index order_ = 0;
  Buffer<ComplexLanes> entries_;
};

// Entry (u, v) is the sum of conj(row u) * (row v).
class Gram : public Strips {
 public:
  [[nodiscard]] double diagonal(Index u) const { return strip(u / kLanes)[u].re[u % kLanes]; }
  [[nodiscard]] double trace() const;

  // Adds this matrix to the leading block of `sum`, and becomes a copy of that block.
  void fold_into(Gram& sum);
  // Becomes own_weight * this + weight * other.
  void combine(double own_weight, double weight, const Gram& other);

  // The square root of the largest eigenvalue, from above. Spoils the lanes past n().
  [[nodiscard]] double largest_root(Accuracy accuracy, Buffer<ComplexLanes>& workspace);

 private:
  void clear_padding();
  void apply(const ComplexLanes* in, ComplexLanes* out, ComplexLanes* partial) const;
};

// Strips that stay in cache through one pass over a large operand.
constexpr Index kStripGroup = 8;

// Calls visit(t, s) for all t <= s < count: a group of strips s at a time, and t rising within it.
template <class Visit>
void for_each_strip_pair(Index count, const Visit& visit) {
  for (Index first = 0; first < count; first += kStripGroup) {
    const Index end = std::min(first + kStripGroup, count);
    if (first > 0) checkpoint();
    for (Index t = 0; t < end; ++t) {
      for (Index s = std::max(first, t); s < end; ++s) visit(t, s);
    }
  }
}

}  // namespace gsdpert::core
