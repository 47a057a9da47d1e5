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
  [[nodiscard]] Wanted with_eigenvalues(bool wanted) const {
    abi::Fields fields = fields_;
    for (const Field field : {Field::eigenvalues, Field::chordal})
      fields[static_cast<std::size_t>(field)] = wanted;
    return Wanted(fields);
  }

  template <class Visit>
  void for_each(const Visit& visit) const {
    for (std::size_t k = 0; k < abi::kFieldCount; ++k) {
      if (fields_[k]) visit(static_cast<Field>(k));
    }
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

// How far U or V is from unitary, if rounding is to be covered. It adds to every entry of the
// factor's change and of x or y, and to every sine.
inline double off_unitary(const Uncertainty& uncertainty, PairIndex side) {
  return side == kX ? uncertainty.rounding.u : uncertainty.rounding.v;
}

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
