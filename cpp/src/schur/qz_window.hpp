// A copy of one diagonal block of a Hessenberg-triangular pencil, in which bulges are chased.
//
// Every step clears an entry of A by turning two rows, and then turns two columns so that B is
// triangular again (Moler and Stewart, 1973). Before step k, a bulge of one shift, and one of a
// conjugate pair of shifts in a real pencil, stand in A like this:
//
//               k - 1  k                    k - 1  k
//         k       x    x   x            k     x    x   x   x
//                 +    x   x                  +    x   x   x
//                          x                  +    +   x   x
//
// The rotations go to a log, from which the caller applies them to the rest of the pencil.
#pragma once

#include "schur/qz_deflation.hpp"
#include "schur/turn_log.hpp"

namespace gsdpert::core {

struct Bulge {
  // The rows that it reaches below the subdiagonal. With none, it is a zero on the diagonal of B.
  Index depth;
  Complex shift;
  Index position;  // of its next step

  // For a real pencil, a complex shift brings its conjugate.
  template <class Scalar>
  static Bulge of_shift(Complex shift, Index top) {
    return {std::is_same_v<Scalar, double> && shift.imag() != 0 ? 2 : 1, shift, top};
  }
};

template <class Scalar>
class QzWindow {
 public:
  using Logs = Pair<TurnLog<Scalar>>;  // of the rows, and of the columns

  // Takes the rows and columns `begin` to end - 1. Their rotations will go to `logs`.
  void load(const StripPencil<Scalar>& form, Index begin, Index end, Logs& logs);
  void store(StripPencil<Scalar>& form) const;

  Scalar operator()(PairIndex which, Index i, Index j) const {
    const Entry& entry = entries_[place(i, j)];
    if constexpr (std::is_same_v<Scalar, Complex>) {
      return {entry[0][which], entry[1][which]};
    } else {
      return entry[0][which];
    }
  }
  void clear(PairIndex which, Index i, Index j) {
    for (Eigen::Array2d& part : entries_[place(i, j)]) part[which] = 0;
  }

  // Takes the steps before `limit` that fit in the window. Past block.last, the bulge is gone.
  void advance(Bulge& bulge, const ActiveBlock& block, Index limit);
  // Brings the positions `top` to `last` to Schur form, a bulge at a time. False if that fails.
  bool solve(Index top, Index last, double least_beta);

  // Aggressive early deflation. The first solves for the end of a block, which leaves a spike in
  // column first - 1, and returns the last position at which that is not negligible. The second
  // drops the rest of the spike, and restores the Hessenberg-triangular form.
  std::optional<Index> solve_with_spike(Index first, Index last, double least_beta);
  void remove_spike(Index first, Index last);

 private:
  // The real parts of an entry of A and of B, and then their imaginary parts.
  using Entry = std::array<Eigen::Array2d, std::is_same_v<Scalar, Complex> ? 2 : 1>;

  [[nodiscard]] Index place(Index i, Index j) const {
    assert(begin_ <= std::min(i, j) && std::max(i, j) < end_);
    return (j - begin_) * stride_ + (i - begin_);
  }
  inline void turn_lines(const Turn<Scalar>& turn, Entry* x, Index apart, Index step, Index count);
  inline Scalar turn_rows(Scalar kept, Scalar cleared, Index i, Index left, Index run);
  inline void clear_by_columns(PairIndex which, Index i, Index j, Index bottom, Index run);
  [[nodiscard]] std::array<Scalar, 3> first_column(const Bulge& bulge) const;
  void end_runs();
  void move_shift(const Bulge& bulge, const ActiveBlock& block);
  void move_zero(Bulge& bulge, const ActiveBlock& block);

  Index begin_ = 0, end_ = 0, stride_ = 0;
  Buffer<Entry> entries_;
  Buffer<Entry> spike_entries_;
  bool spike_ = false;
  Logs* logs_ = nullptr;
  Pair<Pair<typename TurnLog<Scalar>::Run>> runs_;  // by side, in the order that they apply
};

// Wilkinson's shift, or another if the block has stalled.
template <class Form>
Complex single_shift(const Form& form, const ActiveBlock& block) {
  constexpr int kPatience = 10;
  const Index last = block.last;
  if (block.stalls % kPatience != kPatience - 1) return block_eigenvalues(form, last)[0];
  const double reach = modulus(form(kF, last, last - 1) / form(kG, last - 1, last - 1));
  return form(kF, last, last) / form(kG, last, last) + std::polar(0.75 * reach, 1.0 * block.stalls);
}

}  // namespace gsdpert::core
