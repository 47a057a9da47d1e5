// Scaling of the rows and columns by powers of two, which changes no eigenvalue and rounds nothing.
//
// QZ errs by u times the norms of A and B, so it loses the entries that are small beside the rest.
// Balancing evens them out. It can also blow up entries that did not matter, so problem.cpp keeps
// it only if balance_check.hpp finds that it did no harm. See docs/mathematics/rounding.md.
#pragma once

#include "schur/schur.hpp"

namespace gsdpert::core {

struct Scaling {
  RVector rows, columns;  // both empty for a pencil that is not balanced

  // diag(rows) matrix diag(columns), and its inverse.
  void apply(CMatrix& matrix) const;
  void undo(CMatrix& matrix) const;
};

// Balances in place. Empty if there is nothing to do, or if an entry would leave the range.
Scaling balance(Pencil& pencil);

}  // namespace gsdpert::core
