// The result of an analysis, and the steps that its kinds share.
#pragma once

#include "bounds/perturbation.hpp"

namespace gsdpert::core {

class Wanted {
 public:
  explicit Wanted(abi::Fields fields) : fields_(fields) {}

  template <class... Field>
  [[nodiscard]] bool any(Field... field) const {
    return (fields_[static_cast<std::size_t>(field)] || ...);
  }

 private:
  abi::Fields fields_;
};

// The fields that go with X or Y, and with T or R.
constexpr Pair<Field> kUnknowns{Field::x, Field::y};
constexpr Pair<Field> kUnitaries{Field::U, Field::V};
constexpr Pair<Field> kAngles{Field::left_angle, Field::angle};
constexpr Pair<Field> kTriangles{Field::T, Field::R};
constexpr Pair<Field> kDiagonals{Field::diag_T, Field::diag_R};

// In the caller's scale. Fields that were not wanted may be empty.
struct Bounds {
  RMatrix& operator[](Field field) { return fields[static_cast<std::size_t>(field)]; }
  const RMatrix& operator[](Field field) const { return fields[static_cast<std::size_t>(field)]; }

  std::array<RMatrix, abi::kFieldCount> fields;
  Provenance provenance;
};

using abi::field_shape;

Bounds trivial_bounds(Index n, Wanted wanted);

Provenance provenance_of(const Cache& cache, Method method);

// The entries below the diagonal, column by column: the paper's slvec.
RMatrix strictly_lower(const RMatrix& matrix);
RMatrix angles_of_sines(const RMatrix& sines);

inline double scale_of(const Schur& schur, PairIndex which) {
  return which == kF ? schur.scales.a : schur.scales.b;
}

// Puts infinity wherever a position that can turn by any amount takes part in U, V, T or R.
void mark_loose(const UnknownLayout& layout, const Flags& loose, Field field, RMatrix& bound);
Flags loose_positions(const UnknownLayout& layout);

// x, y, U, V, T and R from bounds W and K on |dW| and |dK|.
void bound_factors(Cache& cache, const Uncertainty& uncertainty, Pair<RMatrix> rotations,
                   Wanted wanted, Bounds& bounds);

}  // namespace gsdpert::core
