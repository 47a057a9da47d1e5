// Which eigenvalues the refinement keeps together, and bases that make the pencil nearly diagonal.
// The proof checks what it is given, so nothing here needs to be exact.
#pragma once

#include "verify/proof_form.hpp"

namespace gsdpert::core::refinement {

// Joins the groups of `labels` that a change of T and R by `change`, entry by entry, could bring
// within `caution` times their motion of each other. A label is the first position of its group.
proof::Bases join_groups(const Pair<CMatrix>& triangles, const Pair<RMatrix>& change,
                         double caution, Indices labels);

// W (T, R) Q has no entry between two groups. Within a group, the entries above the diagonal are
// small beside the distance to the other groups.
proof::Bases bases_of(const Pair<CMatrix>& triangles, const Indices& labels);

}  // namespace gsdpert::core::refinement
