// The regular part of a singular or rectangular pencil.
#pragma once

#include "gsdpert/matrices.hpp"
#include "gsdpert/regular_part_structure.hpp"

namespace gsdpert {

/// The square pencil left^H (A, B) right, which has all the eigenvalues, infinite ones included.
/// `left` and `right` have orthonormal columns. For a real pencil every imaginary part is zero.
struct RegularPart : KroneckerStructure {
  ComplexMatrix A, B, left, right;
};

/// Singular values up to `tolerance` count as zero: by default 1e-13 times the longer side,
/// and ten times more at each further stair, up to 1e-8. Check `close` before relying on the
/// result.
[[nodiscard]] inline RegularPart regular_part(const MatrixLike& A, const MatrixLike& B,
                                              std::optional<double> tolerance = std::nullopt) {
  const abi::RegularPart part =
      abi::regular_part(detail::view(A.matrix()), detail::view(B.matrix()), tolerance, {});
  return {part.structure, detail::to_matrix(part.A), detail::to_matrix(part.B),
          detail::to_matrix(part.left), detail::to_matrix(part.right)};
}

}  // namespace gsdpert
