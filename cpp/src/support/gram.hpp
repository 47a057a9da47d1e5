// Gram matrices in the layout of the kernels, and their largest eigenvalues from above.
//
// A strip is four consecutive columns, one to a lane, down to the end of their diagonal block.
// Strips follow one another in memory, so a leading block is a prefix of the storage:
//
//              strip 0    strip 1     strip 2
//      row 0   [ 0 ]      [  4 ]      [ 12 ]        [ k ] is the k-th ComplexLanes
//       ...     ...        ...         ...
//      row 3   [ 3 ]      [  7 ]      [ 15 ]
//       ...                ...         ...
//      row 7              [ 11 ]      [ 19 ]
//       ...                            ...
//      row 11                         [ 23 ]
#pragma once

#include "support/lanczos.hpp"
#include "support/random.hpp"

namespace gsdpert::core {

// The upper triangle of a matrix, with whole diagonal blocks.
class Strips {
 public:
  // The leading block is kept if n does not grow, and otherwise lost.
  void resize(Index n) {
    n_ = n;
    entries_.resize(offset(count()));
  }
  void assign_zeros(Index n) {
    n_ = n;
    entries_.assign_zeros(offset(count()));
  }

  [[nodiscard]] Index n() const { return n_; }
  [[nodiscard]] Index count() const { return strip_count(n_); }
  [[nodiscard]] static Index length(Index strip) { return kLanes * (strip + 1); }

  // Entry u of strip s holds (u, 4 s) to (u, 4 s + 3), for u < length(s).
  [[nodiscard]] ComplexLanes* strip(Index s) { return entries_.data() + offset(s); }
  [[nodiscard]] const ComplexLanes* strip(Index s) const { return entries_.data() + offset(s); }
  [[nodiscard]] Index size() const { return entries_.size(); }

 private:
  static Index offset(Index strip) { return kLanes * strip * (strip + 1) / 2; }

  Index n_ = 0;
  Buffer<ComplexLanes> entries_;
};

// Entry (u, v) is the inner product of vector u, conjugated, and vector v.
class Gram : public Strips {
 public:
  [[nodiscard]] double diagonal(Index u) const { return strip(u / kLanes)[u].re[u % kLanes]; }
  [[nodiscard]] double trace() const;

  void add_to_diagonal(Index u, double value) { strip(u / kLanes)[u].re[u % kLanes] += value; }
  // Becomes own_weight * this + weight * the leading block of `other`.
  void combine(double own_weight, double weight, const Gram& other);
  // Puts zeros in the rows and lanes past n().
  void clear_padding();
  // out = G in, with four entries to an element. `partial` is scratch, of 4 count() elements.
  void apply(const ComplexLanes* in, ComplexLanes* out, ComplexLanes* partial) const;

  // The square root of the largest eigenvalue, proved from above: a Lanczos estimate, confirmed by
  // a gap or by a Cholesky factorization. O(n^3) at worst. Spoils the lanes past n().
  [[nodiscard]] double largest_root(Buffer<ComplexLanes>& workspace);
  // The same from a random start alone, at O(n^2) a step. Too small with probability `risk`.
  [[nodiscard]] double likely_largest_root(Accuracy accuracy, const RandomStream& stream,
                                           double risk, Buffer<ComplexLanes>& workspace);

 private:
  [[nodiscard]] double squared_frobenius_norm() const;
  void add_heaviest_column(ComplexLanes* start, ComplexLanes* column) const;
  void run_lanczos(const RandomStream* stream, TopEigenvalue& top, Buffer<ComplexLanes>& workspace);
};

// a^H b, for vectors with four entries to an element.
inline Complex inner_product_of_strips(const ComplexLanes* a, const ComplexLanes* b, Index strips) {
  ComplexLanes sum{};
  for (Index s = 0; s < strips; ++s) sum += conjugate_product(a[s], b[s]);
  return sum.sum();
}

// Outside this range of the trace, squares of entries are unsafe. The trace itself is a bound.
inline bool squares_are_safe(double trace) { return trace > 1e-125 && trace < 1e125; }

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
