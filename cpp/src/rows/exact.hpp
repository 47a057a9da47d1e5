// The row norms of L^-1 without sampling, and what they cost. Each column of X and Y comes from the
// eigenbasis if that is asked for and its guard allows, and otherwise by substitution.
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
