// Questions about the region that Order::region selects.
#pragma once

#include "gsdpert/abi.hpp"

namespace gsdpert {

struct Count {
  Index selected = 0;
  bool certain = false;
  /// The factor by which the perturbation may grow before an eigenvalue can reach the boundary.
  double margin = 0;
};

namespace abi {

GSDPERT_API Count count(const Analysis& analysis, const Perturbation& perturbation);

}  // namespace abi
}  // namespace gsdpert
