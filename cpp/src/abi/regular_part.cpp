// The regular part at the binary boundary.
#include "schur/regular_part.hpp"

#include <string>

#include "abi/state.hpp"
#include "support/dense.hpp"

namespace gsdpert::abi {
namespace {

core::CMatrix finite_rectangle(const View& view, const std::string& name) {
  core::CMatrix matrix = Eigen::Map<const core::CMatrix>(view.data, view.rows, view.cols);
  if (std::isinf(core::frobenius_norm(matrix))) {
    throw std::invalid_argument(name + " holds NaN or inf, or its norm overflows");
  }
  return matrix;
}

}  // namespace

RegularPart regular_part(View A, View B, std::optional<double> tolerance,
                         const Progress& progress) {
  if (A.rows != B.rows || A.cols != B.cols) {
    throw std::invalid_argument("A and B must have the same shape");
  }
  Options options;
  options.progress = progress;
  const core::Execution execution(options);
  const core::RegularPart part =
      core::regular_part({finite_rectangle(A, "A"), finite_rectangle(B, "B")}, tolerance);
  return {part.structure, to_array(part.pencil.A), to_array(part.pencil.B), to_array(part.left),
          to_array(part.right)};
}

}  // namespace gsdpert::abi
