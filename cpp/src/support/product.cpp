// The matrix products of dense.hpp.
#include "support/dense.hpp"
#include "support/execution.hpp"
#include "support/kernels.hpp"

namespace gsdpert::core {
namespace {

constexpr Index kRealTile = 192;
// A task's rows of a complex product, packed once and kept in cache.
constexpr Index kPackedRows = 8 * kLanes;

template <class Left>
RMatrix real_product(const Left& left, const RMatrix& right) {
  assert(left.cols() == right.rows());
  RMatrix result(left.rows(), right.cols());
  const Index down = (result.rows() + kRealTile - 1) / kRealTile;
  const Index across = (result.cols() + kRealTile - 1) / kRealTile;
  const auto multiply_tile = [&](Index tile) {
    const Index top = tile % down * kRealTile;
    const Index first = tile / down * kRealTile;
    const Index rows = std::min(kRealTile, result.rows() - top);
    const Index cols = std::min(kRealTile, result.cols() - first);
    result.block(top, first, rows, cols).noalias() =
        left.middleRows(top, rows) * right.middleCols(first, cols);
  };
  if (down * across == 1) {
    multiply_tile(0);
  } else {
    parallel_for({down * across, static_cast<double>(result.size() * left.cols()) / 4},
                 multiply_tile);
  }
  return result;
}

EIGEN_ALWAYS_INLINE void unpack(const ComplexLanes& packed, Index lanes, Complex* out) {
  if (lanes == kLanes) {  // spelt out so that it is unrolled
    for (Index lane = 0; lane < kLanes; ++lane) out[lane] = packed.lane(lane);
  } else {
    for (Index lane = 0; lane < lanes; ++lane) out[lane] = packed.lane(lane);
  }
}

// Rows top.. of the product, on our kernel: Eigen's complex product runs at a third of its rate.
template <class Left>
void multiply_packed_rows(const Left& left, const CMatrix& right, Index top, CMatrix& result) {
  const Index depth = left.cols();
  const Index rows = std::min(kPackedRows, left.rows() - top);
  Buffer<ComplexLanes> strips(strip_count(rows) * depth);
  for (Index k = 0; k < depth; ++k) {
    for (Index s = 0; s < strip_count(rows); ++s) {
      for (Index lane = 0; lane < kLanes; ++lane) {
        strips[s * depth + k].set_lane(lane, left(top + std::min(s * kLanes + lane, rows - 1), k));
      }
    }
  }
  for (Index j = 0; j < right.cols(); j += kTile) {
    if (j % (64 * kTile) == 63 * kTile) checkpoint();
    const Index cols = std::min(kTile, right.cols() - j);
    for (Index s = 0; s < strip_count(rows); ++s) {
      Tile tile;
      multiply(cols, {right.data() + j * depth, depth, strips.data() + s * depth, depth},
               tile.data());
      const Index lanes = std::min(kLanes, rows - s * kLanes);
      for (Index c = 0; c < cols; ++c) unpack(tile[c], lanes, &result(top + s * kLanes, j + c));
    }
  }
}

template <class Left>
CMatrix complex_product(const Left& left, const CMatrix& right) {
  assert(left.cols() == right.rows());
  CMatrix result(left.rows(), right.cols());
  const Index tasks = (result.rows() + kPackedRows - 1) / kPackedRows;
  const auto multiply_task = [&](Index task) {
    multiply_packed_rows(left, right, task * kPackedRows, result);
  };
  if (tasks == 1) {
    multiply_task(0);
  } else {
    parallel_for({tasks, static_cast<double>(result.size() * left.cols())}, multiply_task);
  }
  return result;
}

}  // namespace

CMatrix product(const CMatrix& left, const CMatrix& right) { return complex_product(left, right); }
RMatrix product(const RMatrix& left, const RMatrix& right) { return real_product(left, right); }

CMatrix adjoint_product(const CMatrix& left, const CMatrix& right) {
  return complex_product(left.adjoint(), right);
}
RMatrix adjoint_product(const RMatrix& left, const RMatrix& right) {
  return real_product(left.transpose(), right);
}

CMatrix sandwich(const CMatrix& left, const CMatrix& middle, const CMatrix& right) {
  return product(product(left, middle), CMatrix(right.adjoint()));
}

}  // namespace gsdpert::core
