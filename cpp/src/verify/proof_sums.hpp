// Step 3 of docs/mathematics/proof.md: sums of matrix products to any absolute accuracy.
//
// Each factor is cut into slices on a common grid, so short that the ordinary product of two slices
// is exact in any order of summation, fused or not (Ozaki, Ogita, Oishi and Rump, 2012):
//
//     X = X1 + X2 + x        X Y = X1 Y1 + X1 Y2 + X2 Y1            exact
//     Y = Y1 + Y2 + y            + X1 y + X2 (Y2 + y) + x Y         small, and rounded
#pragma once

#include "verify/proof_arithmetic.hpp"

namespace gsdpert::core::proof {

// A matrix that is the exact sum of these.
using Expansion = std::vector<CMatrix>;

// The same sum exactly, with the largest part first.
Expansion distilled(Expansion terms);

// A matrix in head + tail, which keeps about twice the working precision.
struct LongBall {
  CMatrix head;
  Ball tail;

  [[nodiscard]] Ball rounded() const { return exactly(head) + tail; }
};
LongBall enclose(Expansion terms);

// The multiple of 2^(e - bits) nearest to each part of z, where 2^e exceeds `largest` and the
// parts.
Complex leading_bits(Complex z, double largest, int bits);

// A square matrix, each entry of which is within `slack` of the exact sum of some words.
class Sum {
 public:
  // Zero. `tolerance` is the error allowed to one rounded product. Any value below 1 gives a true
  // result.
  Sum(Index n, double tolerance);

  void add(CMatrix term);
  void add(const Sum& other);
  void add_adjoint(const Sum& other);
  void add_product(const CMatrix& left, const CMatrix& right);
  void widen(double amount) { slack_ = up(slack_ + amount); }

  [[nodiscard]] Ball ball() const;

 private:
  Expansion words_;
  double slack_ = 0;
  double tolerance_;
};

// The tolerance that so many slices of a unitary matrix of order n reach.
double tolerance_of_slices(Index n, int slices);

}  // namespace gsdpert::core::proof
