// Samples of the first-order changes of U, V, T and R, from samples of X and Y: O(n^3) each.
//
//     dW = X - X^H,   dK = Y - Y^H,   dU = U dW,   dV = V dK,   dT = E_A + T dK - dW T.
#pragma once

#include "sharp/moments.hpp"
#include "support/kernels.hpp"

namespace gsdpert::core {

// Sums over samples of each factor's Moments. A sample z gives alpha z and conj(beta z) apart, and
// the sums of their squares and of their product estimate `squares` and `cross`.
struct MomentSums {
  void assign_zeros(Index n);
  void add(const MomentSums& other);

  std::array<RMatrix, 4> squares;
  std::array<CMatrix, 4> cross;
};

// What all samples share.
struct FactorRows {
  explicit FactorRows(const Schur& schur);

  Pair<RowMajorCMatrix> unitary, triangular, adjoint;  // U, V; T, R; T^H, R^H
};

// One thread's means of turning solutions (X, Y) into sums.
class FactorSampler {
 public:
  FactorSampler(const FactorRows& factors, const UnknownLayout& layout)
      : factors_(factors), layout_(layout) {}

  // The sums over the four lanes of `solution`.
  const MomentSums& sample(const Corner& solution);

 private:
  void unfold(const Corner& solution);
  void sample_unitary(PairIndex side, Index top, Index left, Index right);
  void sample_triangular(PairIndex which, Index top, Index left, Index right);
  void record(std::size_t factor, Index i, Index j, const ComplexLanes& linear,
              const ComplexLanes& conjugated);

  const FactorRows& factors_;
  const UnknownLayout& layout_;
  Pair<Buffer<ComplexLanes>> rotations_;  // dW and dK by columns
  MomentSums sums_;
};

}  // namespace gsdpert::core
