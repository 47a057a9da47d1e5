#include "schur/qz_window.hpp"

namespace gsdpert::core {
namespace {

// No bulge reaches further below the diagonal.
constexpr Index kSubdiagonals = 3;

}  // namespace

template <class Scalar>
void QzWindow<Scalar>::load(const StripPencil<Scalar>& form, Index begin, Index end, Logs& logs) {
  begin_ = begin;
  end_ = end;
  stride_ = (end - begin) / 2 * 2 + 1;  // odd, which keeps a row's entries in different cache sets
  logs_ = &logs;
  entries_.resize(stride_ * (end - begin));
  for (Index j = begin; j < end; ++j) {
    Entry* entry = &entries_[place(begin, j)];
    for (Index i = begin; i < std::min(j + kSubdiagonals + 1, end); ++i, ++entry) {
      const Scalar a = form.pencil[kF](i, j), b = form.pencil[kG](i, j);
      entry->back() = {std::imag(a), std::imag(b)};
      entry->front() = {std::real(a), std::real(b)};
    }
  }
}

template <class Scalar>
void QzWindow<Scalar>::store(StripPencil<Scalar>& form) const {
  for (Index j = begin_; j < end_; ++j) {
    for (Index i = begin_; i < std::min(j + kSubdiagonals + 1, end_); ++i) {
      for (const PairIndex which : kPairIndices) form.pencil[which].set(i, j, (*this)(which, i, j));
    }
  }
}

// Each entry x has its neighbour y at x + apart.
template <class Scalar>
EIGEN_ALWAYS_INLINE void QzWindow<Scalar>::turn_lines(const Turn<Scalar>& turn, Entry* x,
                                                      Index apart, Index step, Index count) {
  const double c = turn.c, re = std::real(turn.s), im = std::imag(turn.s);
  for (Index k = 0; k < count; ++k) {
    Entry &first = x[k * step], &second = x[k * step + apart];
    const Entry a = first, b = second;
    if constexpr (std::is_same_v<Scalar, Complex>) {
      first = {c * a[0] + re * b[0] - im * b[1], c * a[1] + re * b[1] + im * b[0]};
      second = {c * b[0] - re * a[0] - im * a[1], c * b[1] - re * a[1] + im * a[0]};
    } else {
      first[0] = c * a[0] + re * b[0];
      second[0] = c * b[0] - re * a[0];
    }
  }
}

// Rows i - 1 and i from column `left` on, by the rotation that takes `cleared` to 0. Returns
// what that makes of `kept`.
template <class Scalar>
EIGEN_ALWAYS_INLINE Scalar QzWindow<Scalar>::turn_rows(Scalar kept, Scalar cleared, Index i,
                                                       Index left, Index run) {
  const Turn<Scalar> turn = Turn<Scalar>::clearing(kept, cleared);
  turn_lines(turn, &entries_[place(i - 1, left)], 1, stride_, end_ - left);
  if (spike_) turn_lines(turn, &spike_entries_[i - 1 - begin_], 1, 0, 1);
  runs_[kX][run].add(i, turn);
  return kept;
}

// Clears entry (i, j - 1) by turning columns j - 1 and j, from row `bottom` up.
template <class Scalar>
EIGEN_ALWAYS_INLINE void QzWindow<Scalar>::clear_by_columns(PairIndex which, Index i, Index j,
                                                            Index bottom, Index run) {
  Scalar kept = (*this)(which, i, j);
  const Turn<Scalar> turn = Turn<Scalar>::clearing(kept, (*this)(which, i, j - 1)).reversed();
  turn_lines(turn, &entries_[place(bottom, j - 1)], stride_, -1, bottom - begin_ + 1);
  clear(which, i, j - 1);
  runs_[kY][run].add(j, turn);
}

// A multiple of (A - z B) e_1, or for z = x + iy and its conjugate, of
// (A - x B) B^-1 (A - x B) e_1 + y^2 B e_1.
template <class Scalar>
std::array<Scalar, 3> QzWindow<Scalar>::first_column(const Bulge& bulge) const {
  const Index k = bulge.position;
  const auto b = [&](Index i, Index j) { return (*this)(kG, k + i, k + j); };
  const auto x = narrowed<Scalar>(bulge.shift);
  const auto shifted = [&](Index i, Index j) { return (*this)(kF, k + i, k + j) - x * b(i, j); };
  if (bulge.depth == 1) return {shifted(0, 0), shifted(1, 0), 0};
  const double y = bulge.shift.imag();
  const double scale = 1 / (modulus(shifted(0, 0)) + modulus(shifted(1, 0)) + modulus(y * b(0, 0)));
  const Scalar top = scale * shifted(0, 0), below = scale * shifted(1, 0);
  const Scalar first = top * b(1, 1) - b(0, 1) * below, second = below * b(0, 0);
  return {shifted(0, 0) * first + shifted(0, 1) * second +
              (scale * y * b(0, 0)) * (y * b(0, 0)) * b(1, 1),
          shifted(1, 0) * first + shifted(1, 1) * second, shifted(2, 1) * second};
}

template <class Scalar>
void QzWindow<Scalar>::move_shift(const Bulge& bulge, const ActiveBlock& block) {
  const Index k = bulge.position, bottom = std::min(k + bulge.depth + 1, block.last);
  const bool enters = k == block.top;
  std::array<Scalar, 3> column{};
  if (enters) column = first_column(bulge);
  for (Index i = std::min(k + bulge.depth, block.last); i > k; --i) {
    const Index run = k + 2 - i;
    if (enters) {
      column[i - k - 1] = turn_rows(column[i - k - 1], column[i - k], i, k, run);
    } else {
      turn_rows((*this)(kF, i - 1, k - 1), (*this)(kF, i, k - 1), i, k - 1, run);
      clear(kF, i, k - 1);
    }
    clear_by_columns(kG, i, i, bottom, run);
  }
}

// At either end of the block, the infinite eigenvalue splits off.
template <class Scalar>
void QzWindow<Scalar>::move_zero(Bulge& bulge, const ActiveBlock& block) {
  const Index k = bulge.position;
  if (k == block.top) {
    turn_rows((*this)(kF, k, k), (*this)(kF, k + 1, k), k + 1, k, 0);
    clear(kF, k + 1, k);
    bulge.position = block.last;
    return;
  }
  if (k < block.last) {
    turn_rows((*this)(kG, k, k + 1), (*this)(kG, k + 1, k + 1), k + 1, k - 1, 0);
    clear(kG, k + 1, k + 1);
  }
  const Index bottom = std::min(k + 1, block.last);
  clear_by_columns(kF, bottom, k, bottom, 0);
}

template <class Scalar>
void QzWindow<Scalar>::advance(Bulge& bulge, const ActiveBlock& block, Index limit) {
  limit = std::min(limit, end_ > block.last ? block.last + 1 : end_ - bulge.depth - 1);
  for (; bulge.position < limit; ++bulge.position) {
    if (bulge.depth == 0) {
      move_zero(bulge, block);
    } else {
      move_shift(bulge, block);
    }
  }
  // The lower rotation of a step commutes with the upper ones of all earlier steps.
  end_runs();
}

template <class Scalar>
void QzWindow<Scalar>::end_runs() {
  for (const PairIndex side : kPairIndices) {
    for (auto& run : runs_[side]) {
      (*logs_)[side].append(run);
      run.clear();
    }
  }
}

template <class Scalar>
bool QzWindow<Scalar>::solve(Index top, Index last, double least_beta) {
  Deflation<Scalar> deflation(top, last, least_beta);
  while (const std::optional<ActiveBlock> block = deflation.next(*this)) {
    Bulge bulge = block->zero ? Bulge{0, 0, *block->zero}
                              : Bulge::of_shift<Scalar>(single_shift(*this, *block), block->top);
    advance(bulge, *block, end_);
  }
  return deflation.converged();
}

template <class Scalar>
std::optional<Index> QzWindow<Scalar>::solve_with_spike(Index first, Index last,
                                                        double least_beta) {
  spike_entries_.resize(end_ - begin_);
  Entry zero;
  zero.fill(Eigen::Array2d::Zero());
  std::fill_n(spike_entries_.data(), end_ - begin_, zero);
  std::swap(spike_entries_[first - begin_], entries_[place(first, first - 1)]);
  spike_ = true;
  const bool solved = solve(first, last, least_beta);
  spike_ = false;
  if (!solved) return std::nullopt;
  for (Index j = first - 1; j <= last; ++j) {
    for (Index i = std::max(first, j + 2); i <= last; ++i) entries_[place(i, j)] = zero;
  }
  for (Index i = first; i <= last; ++i) entries_[place(i, first - 1)] = spike_entries_[i - begin_];
  const auto a = [&](Index i, Index j) { return modulus((*this)(kF, i, j)); };
  while (last >= first) {
    const Index top = last > first && a(last, last - 1) > 0 ? last - 1 : last;
    const double size = a(last, last) + (top < last ? std::sqrt(a(last, top) * a(top, last)) : 0);
    if (!(std::max(a(top, first - 1), a(last, first - 1)) <= 2 * kRoundoff * size)) break;
    for (; last >= top; --last) clear(kF, last, first - 1);
  }
  return last;
}

template <class Scalar>
void QzWindow<Scalar>::remove_spike(Index first, Index last) {
  for (Index j = first - 1; j + 1 < last; ++j) {
    for (Index i = last; i > j + 1; --i) {
      turn_rows((*this)(kF, i - 1, j), (*this)(kF, i, j), i, j, 0);
      clear(kF, i, j);
      clear_by_columns(kG, i, i, last, 0);
    }
    end_runs();
  }
}

template class QzWindow<double>;
template class QzWindow<Complex>;

}  // namespace gsdpert::core
