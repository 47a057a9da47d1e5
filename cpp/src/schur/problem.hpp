// From a pencil or a caller's factors to an ordered, clustered Schur form.
#pragma once

#include "schur/backward_error.hpp"
#include "schur/balance.hpp"
#include "schur/eigenvectors.hpp"

namespace gsdpert::core {

struct Problem {
  Schur schur;
  std::optional<Pencil> pencil;  // balanced and normalized like the factors
  // What scaling by powers of two may have cost each entry of `pencil`: 0 unless one underflowed.
  double underflow = 0;
  Scaling scaling;
  BackwardError backward_error;
  std::optional<Index> selected;
  Partition clusters;
  Flags simple;                              // which eigenvalues have no twin
  std::optional<Eigenvectors> eigenvectors;  // kept where clustering has left valid ones
};

void validate(const Options& options, Index n);

Problem prepare(Pencil pencil, const Options& options);

// The factors are not moved. The pencil, if known, is not yet normalized.
Problem prepare(Schur schur, std::optional<Pencil> pencil, std::optional<Index> selected,
                const Options& options);

}  // namespace gsdpert::core
