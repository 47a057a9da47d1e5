// The fields of Bounds. The enumeration, the members, the shapes, the trivial values and Python's
// names all come from this one list.
#pragma once

#include <array>
#include <limits>
#include <utility>

#include "gsdpert/types.hpp"

// FIELD(name, shape, trivial value)
#define GSDPERT_FIELDS(FIELD)                                                      \
  /* The entries of U^H dU and V^H dV below the diagonal, column by column. */     \
  FIELD(x, below_diagonal, kNoBound)                                               \
  FIELD(y, below_diagonal, kNoBound)                                               \
  FIELD(U, square, kNoBound)                                                       \
  FIELD(V, square, kNoBound)                                                       \
  FIELD(T, square, kNoBound)                                                       \
  FIELD(R, square, kNoBound)                                                       \
  FIELD(diag_T, diagonal, kNoBound)                                                \
  FIELD(diag_R, diagonal, kNoBound)                                                \
  /* Absolute, and in the chordal metric. */                                       \
  FIELD(eigenvalues, diagonal, kNoBound)                                           \
  FIELD(chordal, diagonal, 1)                                                      \
  /* At p - 1, the largest angle of the span of the first p columns of V; of U. */ \
  FIELD(angle, cuts, kRightAngle)                                                  \
  FIELD(left_angle, cuts, kRightAngle)

namespace gsdpert {

#define GSDPERT_ENUMERATOR(name, shape, trivial) name,
enum class Field : std::uint8_t { GSDPERT_FIELDS(GSDPERT_ENUMERATOR) };
#undef GSDPERT_ENUMERATOR

namespace abi {

enum class Shape : std::uint8_t { below_diagonal, square, diagonal, cuts };

constexpr double kNoBound = std::numeric_limits<double>::infinity();
constexpr double kRightAngle = 1.57079632679489661923;

struct FieldTraits {
  const char* name;
  Shape shape;
  double trivial;  // what the field holds when nothing can be promised
};

#define GSDPERT_TRAITS(name, shape, trivial) FieldTraits{#name, Shape::shape, (trivial)},
constexpr std::array kFieldTraits{GSDPERT_FIELDS(GSDPERT_TRAITS)};
#undef GSDPERT_TRAITS
constexpr std::size_t kFieldCount = kFieldTraits.size();

constexpr FieldTraits traits_of(Field field) {
  return kFieldTraits.at(static_cast<std::size_t>(field));
}

/// The rows and columns of a field for a pencil of order n. A vector has one column.
constexpr std::pair<Index, Index> field_shape(Field field, Index n) {
  switch (traits_of(field).shape) {
    case Shape::below_diagonal:
      return {n * (n - 1) / 2, 1};
    case Shape::square:
      return {n, n};
    case Shape::diagonal:
      return {n, 1};
    case Shape::cuts:
      return {n > 0 ? n - 1 : 0, 1};
  }
  return {};
}

}  // namespace abi
}  // namespace gsdpert
