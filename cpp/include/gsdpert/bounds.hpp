// The result of an analysis.
#pragma once

#include <cstddef>
#include <stdexcept>
#include <type_traits>

#include "gsdpert/matrices.hpp"

namespace gsdpert {

namespace detail {

template <abi::Shape kShape>
using FieldArray = std::conditional_t<kShape == abi::Shape::square, RealMatrix, Eigen::VectorXd>;

}  // namespace detail

/// Bounds on the absolute change of each part of A = U T V^H, B = U R V^H: one member for each
/// field that fields.hpp lists, a RealMatrix for U, V, T and R and an Eigen::VectorXd for the rest.
///
/// Where nothing can be promised a field holds its trivial value: inf, 1 for `chordal`, pi / 2 for
/// an angle. In a batch, fields that were not asked for are empty.
struct Bounds : Provenance {
#define GSDPERT_MEMBER(name, shape, trivial) detail::FieldArray<abi::Shape::shape> name;
  GSDPERT_FIELDS(GSDPERT_MEMBER)
#undef GSDPERT_MEMBER

  /// A view of one field. A vector has one column.
  [[nodiscard]] Eigen::Map<const RealMatrix> operator[](Field field) const;
};

namespace detail {

template <class AnyBounds, class Visitor>
auto visit_field(AnyBounds& bounds, Field field, const Visitor& visit) {
  switch (field) {
#define GSDPERT_CASE(name, shape, trivial) \
  case Field::name:                        \
    return visit(bounds.name);
    GSDPERT_FIELDS(GSDPERT_CASE)
#undef GSDPERT_CASE
  }
  throw std::invalid_argument("field is not a Field");
}

inline void set_field(Bounds& bounds, Field field, const Eigen::Map<const RealMatrix>& values) {
  visit_field(bounds, field, [&](auto& member) { member = values; });
}

inline Bounds to_bounds(const abi::Bounds& given) {
  Bounds bounds;
  static_cast<Provenance&>(bounds) = given.provenance;
  for (std::size_t k = 0; k < abi::kFieldCount; ++k) {
    const abi::Array<double>& array = given.fields[k];
    if (array.cols == 0) continue;  // not asked for, and no shape for a vector
    set_field(bounds, static_cast<Field>(k), {array.values.data(), array.rows, array.cols});
  }
  return bounds;
}

}  // namespace detail

inline Eigen::Map<const RealMatrix> Bounds::operator[](Field field) const {
  return detail::visit_field(*this, field, [](const auto& member) {
    return Eigen::Map<const RealMatrix>(member.data(), member.rows(), member.cols());
  });
}

}  // namespace gsdpert
