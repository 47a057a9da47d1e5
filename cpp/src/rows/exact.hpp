// The exact row norms, by either method, and what they cost.
#pragma once

#include "operator/operator_l.hpp"
#include "rows/row_norms.hpp"

namespace gsdpert::core {

// Complex multiply-adds for the rows of L^-1; the eigenbasis method's recomputations are extra.
double exact_cost(const UnknownLayout& layout, Method method);

// Nothing if the columns that fail the eigenbasis guard would cost more than `fallback_budget`.
std::optional<RowNorms> exact_row_norms(const Schur& schur, const OperatorL& L, Method method,
                                        AnglesWanted angles, double fallback_budget);

}  // namespace gsdpert::core
