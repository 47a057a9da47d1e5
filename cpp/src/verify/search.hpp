// The search for a proof: the finest groups that allow one, and enough precision to make it sharp.
#pragma once

#include "verify/proof_form.hpp"

namespace gsdpert::core::refinement {

struct Outcome {
  std::optional<proof::ExactForm> form;
  const char* reason = "";  // if there is no form
  int steps = 0;            // of Newton's method
  Indices labels;           // as in proof::Bases
  // Whether the factors cannot tell the members of a group apart. If false, only the proof cannot.
  bool groups_are_clusters = false;
};

// `given` is a decomposition of `pencil`, of order 1 or more. `underflow` is as in Problem.
Outcome search(const Pencil& pencil, double underflow, const Schur& given);

}  // namespace gsdpert::core::refinement
