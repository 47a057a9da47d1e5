// Products that are added to a matrix in place. The plain ones are declared in dense.hpp.
//
// All are one real product. A complex left factor counts as two real rows for each row, and a
// complex right factor as two real columns for each column:
//
//     [ a ]             [ ac  ad ]
//     [ b ] [ c  d ]  = [ bc  bd ]      and then      (a + ib)(c + id) = (ac - bd) + i (ad + bc).
//
// A factor whose imaginary parts are all zero counts once, and the zeros at the ends of rows and
// columns are skipped. So a real or a triangular factor halves the work. Each real sum is taken in
// the order of its terms, whatever the threads and the width of the registers.
#pragma once

#include "support/matrix.hpp"

namespace gsdpert::core {

struct ProductForm {
  double sign = 1;
  bool adjoint = false;  // of the left factor
  bool upper = false;    // if so, the entries below the diagonal are left with any value
};

// result += sign left right
void add_product(Eigen::Ref<CMatrix> result, const Eigen::Ref<const CMatrix>& left,
                 const Eigen::Ref<const CMatrix>& right, ProductForm form = {});

// The same from three real products in place of four, where the factors are large and complex:
//
//     (a + ib)(c + id) = (ac - bd) + i ((a + b)(c + d) - ac - bd).
//
// For sums of m terms, an entry of the product errs by at most sqrt(10) (m + 6) u times the sum of
// the moduli of its terms: Higham, Accuracy and Stability, section 23.2.4.
void add_quick_product(CMatrix& result, const CMatrix& left, const CMatrix& right,
                       ProductForm form = {});

}  // namespace gsdpert::core
