// What a QZ iteration does next: where the pencil splits, and with which shifts to go on.
//
// The tests are those of LAPACK's xHGEQZ. A `Form` is a Hessenberg-triangular pencil, with
// form(which, i, j) and form.clear(which, i, j).
#pragma once

#include <optional>

#include "support/matrix.hpp"

namespace gsdpert::core {

// The eigenvalues of the 2 x 2 block that ends at `last`. The first is Wilkinson's shift: it is the
// nearer to the last entry of M = A B^-1.
template <class Form>
Pair<Complex> block_eigenvalues(const Form& form, Index last) {
  const Index k = last - 1;
  const auto m11 = form(kF, k, k) / form(kG, k, k), m21 = form(kF, last, k) / form(kG, k, k);
  const auto m12 = (form(kF, k, last) - m11 * form(kG, k, last)) / form(kG, last, last);
  const auto m22 = (form(kF, last, last) - m21 * form(kG, k, last)) / form(kG, last, last);
  const auto half = (m11 - m22) / 2.0, coupling = m12 * m21;
  const Complex radical = std::sqrt(Complex(half * half + coupling));
  const Complex far = std::real(std::conj(half) * radical) < 0 ? half - radical : half + radical;
  const Complex step = far == 0.0 ? 0 : coupling / far;
  return {m22 - step, m11 + step};
}

// Positions `top` to `last`, between which A has no zero below its diagonal.
struct ActiveBlock {
  Index top, last;
  std::optional<Index> zero;  // of the diagonal of B
  int stalls;                 // sweeps since anything deflated

  [[nodiscard]] Index size() const { return last - top + 1; }
};

// All the way, or only until the infinite eigenvalues have split off.
enum class QzGoal : std::uint8_t { schur, finite_blocks };

// Works from the bottom up through the positions `first` to `last`.
template <class Scalar>
class Deflation {
 public:
  static constexpr int kMostStalls = 60;

  // A diagonal entry of B up to `least_beta` counts as zero.
  Deflation(Index first, Index last, double least_beta, QzGoal goal = QzGoal::schur)
      : first_(first), last_(last), least_beta_(least_beta), goal_(goal) {}

  // The positions past this one are finished.
  [[nodiscard]] Index last() const { return last_; }
  [[nodiscard]] bool converged() const { return last_ < first_; }
  void give_up() { stalls_ = kMostStalls; }

  // The block that needs work; nothing at the end, or if the iteration has failed. A real pencil
  // keeps its 2 x 2 blocks with complex eigenvalues.
  template <class Form>
  std::optional<ActiveBlock> next(Form& form) {
    while (!converged() && stalls_ < kMostStalls) {
      const Index top = split(form);
      stalls_ = top == top_ && last_ == previous_last_ ? stalls_ + 1 : 0;
      top_ = top;
      previous_last_ = last_;
      const ActiveBlock block{top, last_, clear_zero(form, top), stalls_};
      if (block.size() > 1 &&
          (block.zero || (goal_ == QzGoal::schur && !is_conjugate_pair(form, block))))
        return block;
      last_ = top - 1;
    }
    return std::nullopt;
  }

 private:
  // Rounding may keep a double real eigenvalue from splitting.
  static constexpr int kStallsOfPair = 8;

  // After this many, an entry is also compared with its neighbours below the diagonal. The diagonal
  // itself may stay zero, as in a skew-symmetric matrix.
  static constexpr int kStallsOfDiagonal = 4;

  static double size_of(Scalar z) { return std::abs(std::real(z)) + std::abs(std::imag(z)); }

  template <class Form>
  Index split(Form& form) const {
    for (Index k = last_; k > first_; --k) {
      double beside = size_of(form(kF, k, k)) + size_of(form(kF, k - 1, k - 1));
      if (stalls_ >= kStallsOfDiagonal) {
        beside += (k < last_ ? size_of(form(kF, k + 1, k)) : 0) +
                  (k - 1 > first_ ? size_of(form(kF, k - 1, k - 2)) : 0);
      }
      if (size_of(form(kF, k, k - 1)) <= std::max(2 * kRoundoff * beside, 1e-280)) {
        form.clear(kF, k, k - 1);
        return k;
      }
    }
    return first_;
  }

  // One at the top leaves with a single rotation, and any other is chased to the bottom.
  template <class Form>
  std::optional<Index> clear_zero(Form& form, Index top) const {
    const auto vanishes = [&](Index k) {
      return Eigen::numext::abs2(form(kG, k, k)) <= square(least_beta_);
    };
    Index k = vanishes(top) ? top : last_;
    while (k >= top && !vanishes(k)) --k;
    if (k < top) return std::nullopt;
    form.clear(kG, k, k);
    return k;
  }

  template <class Form>
  static bool is_conjugate_pair(const Form& form, const ActiveBlock& block) {
    return std::is_same_v<Scalar, double> && block.size() == 2 &&
           (block.stalls >= kStallsOfPair || block_eigenvalues(form, block.last)[0].imag() != 0);
  }

  Index first_, last_;
  double least_beta_;
  QzGoal goal_;
  Index top_ = -1, previous_last_ = -1;
  int stalls_ = 0;
};

}  // namespace gsdpert::core
