// The formulas of eigenbasis.hpp for a pencil so small that strips would be mostly padding. The
// lanes hold X over f, Y over f, X over g and Y over g.
#pragma once

#include "rows/eigenbasis.hpp"

namespace gsdpert::core {

// For n up to kSmallGram + 1. Nothing if any entry fails the guard.
std::optional<RowNorms> small_row_norms(const Eigenbasis& basis, const PerturbationSize& weights,
                                        AnglesWanted angles);

}  // namespace gsdpert::core
