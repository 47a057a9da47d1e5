// From a pencil or a caller's factors to an ordered, clustered Schur form.
//
//   balance -> normalize -> QZ -> refuse if singular -> find the infinite eigenvalues -> order
//           -> measure the backward error -> find and gather the clusters
//
// Given factors enter after the QZ, and nothing moves them.
#pragma once

#include "schur/backward_error.hpp"
#include "schur/balance.hpp"
#include "schur/eigenvectors.hpp"

namespace gsdpert::core {

struct Problem {
  Schur schur;
  std::optional<Pencil> pencil;  // balanced and normalized like the factors; zeros are the caller's
  // What scaling by powers of two may have cost each entry of `pencil`: 0 unless one underflowed.
  double underflow = 0;
  double precision = kRoundoff;  // of given factors, which counts where the pencil is unknown
  Scaling scaling;               // empty unless balancing was asked for and did good
  BackwardError backward_error;
  std::optional<Index> selected;
  Partition clusters;
  Flags simple;    // which eigenvalues have no twin
  Flags infinite;  // which ones rounding cannot tell from infinity; no half plane selects them
  std::optional<Eigenvectors> eigenvectors;  // kept where clustering has left valid ones
};

void validate(const Options& options, Index n);

// The steps up to the order, which are all that the decomposition alone needs.
Problem decompose_in_order(Pencil pencil, const Options& options);

Problem prepare(Pencil pencil, const Options& options);

// The factors are normalized, and are not moved. The pencil, if known, is not yet normalized.
Problem prepare(Schur schur, std::optional<Pencil> pencil, std::optional<Index> selected,
                const Options& options, double precision = kRoundoff);

}  // namespace gsdpert::core
