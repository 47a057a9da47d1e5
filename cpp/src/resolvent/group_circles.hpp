// Circles that no eigenvalue can cross, one for each group of a block diagonal form, in O(n^3).
//
// Let E and F bound the change of the form entry by entry, residual included. At the point a / b
// the block of a group is w I + theta N, with w = b alpha - a beta and theta = b or -a. For any p,
//
//   (sum over j < p of (-theta N)^j / w^(j + 1)) (w I + theta N) = I - (-theta N / w)^p.
//
// So a null vector y of a perturbed pencil has |y| <= Phi(|y|), where on each group
//
//   Phi(v) = least over p of  sum over j < p of |theta N|^j u / |w|^(j + 1) + |theta N|^p v /
//   |w|^p,
//
// u = (|b| E + |a| F) v, and |theta N|^j stands for the moduli of the power. A positive v with
// Phi(v) < v all round a circle rules that out (Collatz and Wielandt). The powers of N collapse at
// the index of an eigenvalue, so a Jordan block costs its own root law and no more.
#pragma once

#include "resolvent/block_diagonal.hpp"

namespace gsdpert::core {

enum class Eigenvector : std::uint8_t { right, left };

struct GroupCircle {
  Circle circle;           // about the group's centre
  double first_order = 0;  // the radius without the other groups, in the group's own chart
  // If the circle holds one eigenvalue alone, its eigenvector is x_i plus at most these multiples
  // of the other columns of X, or of Y. Empty otherwise.
  RVector mixing;
};

// `errors` holds E and F. There is one result for each group.
std::vector<GroupCircle> group_circles(const BlockDiagonalForm& form, Pair<RMatrix> errors,
                                       Eigenvector side = Eigenvector::right);

}  // namespace gsdpert::core
