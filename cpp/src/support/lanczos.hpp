// The largest eigenvalue lambda of a Hermitian positive semidefinite G, from a Lanczos process.
//
// The top Ritz value theta lies below lambda, and may have settled on another eigenvalue however
// small its residual r is. So an upper bound needs one of four arguments:
//
//   a gap           The second eigenvalue is at most s = sqrt(|G|_F^2 - theta^2). If s < theta,
//                   then lambda <= theta + r^2 / (theta - s), by Kato and Temple.
//   the remainder   While the vectors are orthogonal, G has the blocks T, beta and G22 in their
//   basis
//                   and its complement, and |G22|_F^2 = |G|_F^2 - |T|_F^2 - 2 beta^2. Then lambda <
//                   t if t I - T is positive definite and |G22|_F <= t - beta^2 ((t I - T)^-1)_kk.
//   a test          The caller shows that t I - G is positive definite.
//   a random start  The squared share of the top eigenvector in the start is at most
//                   1 / sum_j p_j(lambda)^2, for the Lanczos polynomials p_j, which rise beyond
//                   theta. In a Gaussian start it is below risk / dimension with probability at
//                   most risk. After van Dorsselaer, Hochstenbach and van der Vorst (2000).
#pragma once

#include <functional>

#include "support/execution.hpp"
#include "support/matrix.hpp"

namespace gsdpert::core {

// Both decide how tight a bound is, and never whether it holds.
struct Accuracy {
  double tolerance;  // relative
  int max_steps;
};

// Follows the coefficients of a Lanczos process. The caller keeps the vectors.
class TopEigenvalue {
 public:
  // A positive `risk` says that the start is Gaussian and independent of G.
  TopEigenvalue(Index dimension, Accuracy accuracy, double risk = 0)
      : dimension_(dimension), accuracy_(accuracy), risk_(risk) {}

  // The start is a standard Gaussian vector plus a fixed one, and has this squared norm. Its part
  // along the top eigenvector has a square below `risk` with at most that probability.
  void set_squared_start(double squares) { squared_start_ = squares; }
  void set_squared_frobenius_norm(double squares) {
    squares_ = squares;
    proved_ = std::sqrt(squares);
  }

  // Takes alpha_k = v^H G v and the norm beta_k of the remainder; says whether that is enough.
  // `orthogonal` vouches for all vectors so far, the remainder included.
  bool add(double alpha, double beta, bool orthogonal = false);
  // The same for a caller that decides by itself when to stop, and wants only the estimate.
  void extend(double alpha, double beta);

  // From below; infinite after an overflow.
  [[nodiscard]] double estimate() const { return ritz_; }
  // From above. `exceeds(t)` must be true only if t >= lambda.
  [[nodiscard]] double bound(const std::function<bool(double)>& exceeds) const;
  // From above, but for the risk.
  [[nodiscard]] double likely_bound() const;

 private:
  struct Step {
    double alpha, beta;
  };
  void update_ritz_value();
  [[nodiscard]] double residual() const;
  [[nodiscard]] bool remainder_rules_out(double value) const;
  [[nodiscard]] bool start_rules_out(double value) const;

  Index dimension_;
  Accuracy accuracy_;
  double risk_;
  double squared_start_ = power(dimension_, 1);
  double squares_ = kInfinity;
  std::vector<Step> steps_;
  double ritz_ = 0;
  double proved_ = kInfinity;
  bool done_ = false;
};

// Entry k of a fixed vector without structure; both parts lie in (-1, 1). An input can be built
// against it, so no bound may rest on it.
inline Complex start_entry(Index k) {
  auto bits = (static_cast<std::uint64_t>(k) + 1) * 0x9e3779b97f4a7c15U;
  bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
  const auto centred = [](std::uint64_t half) {
    return (static_cast<double>(static_cast<std::uint32_t>(half)) + 0.5) / 2147483648.0 - 1;
  };
  return {centred(bits >> 32U), centred(bits ^ (bits >> 31U))};
}

// Those entries as a unit vector. A real one is positive.
template <class Vector>
Vector start_vector(Index size) {
  Vector start(size);
  for (Index k = 0; k < size; ++k) {
    if constexpr (std::is_same_v<typename Vector::Scalar, Complex>) {
      start[k] = start_entry(k);
    } else {
      start[k] = 2 + start_entry(k).real();
    }
  }
  return start * (1 / start.norm());
}

}  // namespace gsdpert::core
