// Sun's condition number s and 1 / dif: spectral norms of the solve on the corner at p.
#pragma once

#include "operator/operator_l.hpp"
#include "rows/row_norms.hpp"

namespace gsdpert::core {

// The map from (f, g), times `parts`, to (X, Y), times `sides`.
struct CornerMap {
  Pair<double> sides;
  Pair<double> parts;
};

// The norms of up to four such maps, by Lanczos in the four lanes; infinite unless p separates.
std::array<double, kLanes> corner_map_norms(const OperatorL& L, Index p,
                                            const std::vector<CornerMap>& maps);

// s for X and for Y at every p, jointly or over f and g apart. What is not asked for is infinite.
Pair<NormTable> sun_conditions(const OperatorL& L, const PerturbationSize& weights, bool joint);

}  // namespace gsdpert::core
