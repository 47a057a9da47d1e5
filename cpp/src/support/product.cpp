#include "support/product.hpp"

#include <cstring>

#include "support/dense.hpp"
#include "support/execution.hpp"
#include "support/register_tile.hpp"
#include "support/unroll.hpp"

namespace gsdpert::core {
namespace {

using ProductTile = RegisterTile<double, 8, 3, 4>;
// The real rows and columns of a tile.
constexpr Index kPanelRows = 3 * ProductTile::kWidth, kPanelColumns = 4;
// A task packs this many real rows of the left factor, which then stay in cache.
constexpr Index kTaskRows = 48;
constexpr Index kTaskPanels = (kTaskRows + kPanelRows - 1) / kPanelRows;
// Small products pack this many numbers without an allocation.
constexpr Index kOnStack = 1024;
// Below this depth, looking for zeros costs more than it can save.
constexpr Index kInspectedFrom = 24;
// Empirical: from this depth on, three real products repay the splitting of the factors.
constexpr Index kThreeProductsFrom = 128;

// The terms begin to end - 1 of a sum.
struct TermRange {
  Index begin, end;
};

// Lines of real or complex entries: the rows of a left factor, or the columns of a right one.
struct Lines {
  const double* data;
  Index count, depth;
  Index line_step, term_step;  // in doubles
  Index parts;                 // 1 if only the real parts count, or else 2

  [[nodiscard]] const double* entry(Index line, Index term) const {
    return data + line * line_step + term * term_step;
  }
};

template <class Matrix>
Lines lines_of(const Matrix& matrix, bool columns) {
  constexpr Index kParts = std::is_same_v<typename Matrix::Scalar, Complex> ? 2 : 1;
  const auto* const data = reinterpret_cast<const double*>(matrix.data());
  const Index outer = kParts * matrix.outerStride();
  return columns ? Lines{data, matrix.cols(), matrix.rows(), outer, kParts, kParts}
                 : Lines{data, matrix.rows(), matrix.cols(), kParts, outer, kParts};
}

// Calls holds(first, count) for each stored column of doubles, as long as it is true.
template <class Test>
bool all_stored_columns(const Lines& lines, const Test& holds) {
  // Equal steps mean a matrix of one row, whose entries are contiguous either way.
  const bool by_line = lines.term_step < lines.line_step;
  const Index count = (by_line ? lines.depth : lines.count) * lines.parts;
  for (Index k = 0; k < (by_line ? lines.count : lines.depth); ++k) {
    if (!holds(by_line ? lines.entry(k, 0) : lines.entry(0, k), count)) return false;
  }
  return true;
}

// Also false if a sum of them overflows.
bool has_finite_entries(const Lines& lines) {
  return all_stored_columns(lines, [](const double* first, Index count) {
    return std::isfinite(Eigen::Map<const RVector>(first, count).sum());
  });
}

bool has_idle_parts(const Lines& lines) {
  return lines.parts == 2 && all_stored_columns(lines, [](const double* first, Index count) {
           for (Index k = 1; k < count; k += 2) {
             if (first[k] != 0) return false;
           }
           return true;
         });
}

// The terms outside of which the lines `first` to end - 1 are all zero.
TermRange support_of(const Lines& lines, Index first, Index end) {
  const auto is_zero = [&](Index term) {
    const double* z = lines.entry(first, term);
    for (Index line = first; line < end; ++line, z += lines.line_step) {
      if (z[0] != 0 || z[lines.parts - 1] != 0) return false;
    }
    return true;
  };
  TermRange range{0, lines.depth};
  while (range.end > 0 && is_zero(range.end - 1)) --range.end;
  if (range.end == 0) return {lines.depth, 0};
  while (is_zero(range.begin)) ++range.begin;
  return range;
}

// Whether some line begins or ends with two zeros.
bool has_short_line(const Lines& lines) {
  for (Index line = 0; line < lines.count; ++line) {
    for (const Index term : {Index{0}, lines.depth - 2}) {
      if (*lines.entry(line, term) == 0 && *lines.entry(line, term + 1) == 0) return true;
    }
  }
  return false;
}

class Multiplication {
 public:
  Multiplication(Lines left, Lines right, double* result, Index stride, ProductForm form, bool adds)
      : left_(left),
        right_(right),
        result_(result),
        stride_(stride),
        result_parts_(left.parts),
        form_(form),
        adds_(adds) {
    assert(left.depth == right.depth);
    if (left.depth >= kInspectedFrom && left.count > 0 && right.count > 0) inspect();
  }

  void run() const {
    const Index rows = kTaskPanels * kPanelRows / left_.parts;
    if (left_.count <= rows) {
      multiply_rows(0, left_.count);
      return;
    }
    const Index tasks = (left_.count + rows - 1) / rows;
    const double cost = power(left_.count * left_.parts, 1) *
                        power(right_.count * right_.parts, 1) * power(left_.depth, 1) / 4;
    parallel_for({tasks, cost}, [&](Index task) {
      multiply_rows(task * rows, std::min(left_.count, (task + 1) * rows));
    });
  }

 private:
  // Zero times infinity must stay NaN, so nothing is skipped unless all entries are finite.
  void inspect() {
    const Pair<bool> idle{has_idle_parts(left_), has_idle_parts(right_)};
    skips_ = (idle[0] || idle[1] || has_short_line(left_) || has_short_line(right_)) &&
             has_finite_entries(left_) && has_finite_entries(right_);
    if (!skips_) return;
    if (idle[0]) left_.parts = 1;
    if (idle[1]) right_.parts = 1;
    const Index columns = kPanelColumns / right_.parts;
    supports_.resize((right_.count + columns - 1) / columns);
    for (Index j = 0; j < right_.count; j += columns) {
      supports_[j / columns] = support_of(right_, j, std::min(j + columns, right_.count));
    }
  }

  // Term by term, the kPanelRows real numbers of these rows.
  template <int kLeft>
  void pack(Index top, Index rows, TermRange terms, double* panel) const {
    const double imaginary_sign = form_.adjoint ? -1 : 1;
    const Index step = left_.line_step;
    const bool full = rows * kLeft == kPanelRows;
    for (Index k = terms.begin; k < terms.end; ++k) {
      double* const out = panel + k * kPanelRows;
      const double* z = left_.entry(top, k);
      if (full && step == kLeft && !form_.adjoint) {
        std::memcpy(out, z, sizeof(double) * kPanelRows);
        continue;
      }
      if (!full) std::memset(out, 0, sizeof(double) * kPanelRows);
      for (Index i = 0; i < rows; ++i, z += step) {
        out[i * kLeft] = z[0];
        if constexpr (kLeft == 2) out[2 * i + 1] = imaginary_sign * z[1];
      }
    }
  }

  using Sums = std::array<double, kPanelRows * kPanelColumns>;
  using Columns = std::array<const double*, kPanelColumns>;

  static EIGEN_DONT_INLINE void multiply_panels(const double* panel, Columns columns, Index step,
                                                TermRange terms, Sums& sums) {
    ProductTile tile;
    const double* rows = panel + terms.begin * kPanelRows;
    for (Index k = terms.begin * step; k < terms.end * step; k += step, rows += kPanelRows) {
      tile.add([&](int v) { return ProductTile::load(rows + v * ProductTile::kWidth); },
               [&](int s) { return columns[s][k]; });
    }
    tile.store(sums.data(), ProductTile::kWidth, kPanelRows);
  }

  // One column of a tile. Its sums with the imaginary parts of the right factor follow `sums`.
  template <int kLeft, int kRight, int kResult>
  EIGEN_ALWAYS_INLINE void unpack(const double* sums, Index rows, double* out) const {
    constexpr Index kCount = kPanelRows / kLeft * kResult;
    std::array<double, kCount> values;
    const double* const with_im = sums + kPanelRows;
    unrolled<kPanelRows / kLeft>([&](auto i) {
      if constexpr (kLeft == 1) {
        values[i * kResult] = sums[i];
        if constexpr (kResult == 2) values[2 * i + 1] = kRight == 2 ? with_im[i] : 0;
      } else {
        values[2 * i] = kRight == 2 ? sums[2 * i] - with_im[2 * i + 1] : sums[2 * i];
        values[2 * i + 1] = kRight == 2 ? sums[2 * i + 1] + with_im[2 * i] : sums[2 * i + 1];
      }
    });
    const double sign = form_.sign;
    const auto write = [&](Index count) {
      if (adds_) {
        for (Index k = 0; k < count; ++k) out[k] += sign * values[k];
      } else {
        std::memcpy(out, values.data(), sizeof(double) * static_cast<std::size_t>(count));
      }
    };
    rows* kResult == kCount ? write(kCount) : write(rows * kResult);
  }

  void multiply_rows(Index top, Index bottom) const {
    if (result_parts_ == 1) {
      multiply_rows_as<1, 1, 1>(top, bottom);
      return;
    }
    with_constant<2>(left_.parts, [&](auto left) {
      with_constant<2>(right_.parts, [&](auto right) {
        this->multiply_rows_as<decltype(left)::value, decltype(right)::value, 2>(top, bottom);
      });
    });
  }

  // The arguments of the template are the parts of the three matrices.
  template <int kLeft, int kRight, int kResult>
  void multiply_rows_as(Index top, Index bottom) const {
    constexpr Index kRows = kPanelRows / kLeft, kColumns = kPanelColumns / kRight;
    const Index panels = (bottom - top + kRows - 1) / kRows, length = kPanelRows * left_.depth;
    alignas(BufferPool::kAlignment) std::array<double, kOnStack> on_stack;
    Buffer<double> large(panels * length > kOnStack ? panels * length : 0);
    double* const packed = large.size() > 0 ? large.data() : on_stack.data();
    const TermRange all{0, left_.depth};
    std::array<TermRange, kTaskPanels> supports;
    for (Index p = 0, i = top; p < panels; ++p, i += kRows) {
      supports[p] = skips_ ? support_of(left_, i, std::min(i + kRows, bottom)) : all;
      pack<kLeft>(i, std::min(kRows, bottom - i), supports[p], packed + p * length);
    }
    for (Index j = form_.upper ? top - top % kColumns : 0; j < right_.count; j += kColumns) {
      if (j % 512 >= 512 - kColumns) checkpoint();
      const Index end = std::min(j + kColumns, right_.count);
      const TermRange own = skips_ ? supports_[j / kColumns] : all;
      Columns columns;
      for (Index s = 0; s < kPanelColumns; ++s) {
        columns[s] = right_.entry(std::min(j + s / kRight, end - 1), 0) + s % kRight;
      }
      for (Index p = 0, i = top; p < panels; ++p, i += kRows) {
        const TermRange terms{std::max(own.begin, supports[p].begin),
                              std::min(own.end, supports[p].end)};
        if (adds_ && terms.begin >= terms.end) continue;
        Sums sums;
        multiply_panels(packed + p * length, columns, right_.term_step, terms, sums);
        for (Index c = 0; c < end - j; ++c) {
          unpack<kLeft, kRight, kResult>(sums.data() + c * kRight * kPanelRows,
                                         std::min(kRows, bottom - i),
                                         result_ + ((j + c) * stride_ + i) * kResult);
        }
      }
    }
  }

  Lines left_, right_;
  double* result_;
  Index stride_, result_parts_;
  ProductForm form_;
  bool adds_;  // to the result, which is otherwise overwritten
  bool skips_ = false;
  Buffer<TermRange> supports_;  // of the columns of each tile
};

template <class Matrix>
Matrix new_product(const Matrix& left, const Matrix& right, bool adjoint) {
  const Lines rows = lines_of(left, adjoint);
  Matrix result(rows.count, right.cols());
  if (rows.depth == 0) return result.setZero();
  Multiplication(rows, lines_of(right, true), reinterpret_cast<double*>(result.data()),
                 result.rows(), {1, adjoint}, false)
      .run();
  return result;
}

}  // namespace

void add_product(Eigen::Ref<CMatrix> result, const Eigen::Ref<const CMatrix>& left,
                 const Eigen::Ref<const CMatrix>& right, ProductForm form) {
  const Lines rows = lines_of(left, form.adjoint);
  assert(result.rows() == rows.count && result.cols() == right.cols());
  if (rows.depth == 0) return;
  Multiplication(rows, lines_of(right, true), reinterpret_cast<double*>(result.data()),
                 result.outerStride(), form, true)
      .run();
}

void add_quick_product(CMatrix& result, const CMatrix& left, const CMatrix& right,
                       ProductForm form) {
  if (lines_of(left, form.adjoint).depth < kThreeProductsFrom ||
      has_idle_parts(lines_of(left, true)) || has_idle_parts(lines_of(right, true))) {
    add_product(result, left, right, form);
    return;
  }
  const auto product_of_planes = [&](double of_real, double of_imaginary) {
    RMatrix rows, columns;
    parallel_for({2, 2 * power(left.size(), 1)}, [&](Index which) {
      const double sign = which == 0 && form.adjoint ? -1 : 1;
      const CMatrix& factor = which == 0 ? left : right;
      (which == 0 ? rows : columns) = of_real * factor.real() + sign * of_imaginary * factor.imag();
    });
    RMatrix sums(result.rows(), result.cols());
    if (form.upper) sums.setZero();
    Multiplication(lines_of(rows, form.adjoint), lines_of(columns, true), sums.data(), sums.rows(),
                   form, false)
        .run();
    return sums;
  };
  const RMatrix ac = product_of_planes(1, 0), bd = product_of_planes(0, 1);
  const RMatrix mixed = product_of_planes(1, 1);
  for (Index k = 0; k < result.size(); ++k) {
    result(k) += form.sign * Complex(ac(k) - bd(k), mixed(k) - (ac(k) + bd(k)));
  }
}

CMatrix product(const CMatrix& left, const CMatrix& right) {
  return new_product(left, right, false);
}
RMatrix product(const RMatrix& left, const RMatrix& right) {
  return new_product(left, right, false);
}

CMatrix adjoint_product(const CMatrix& left, const CMatrix& right) {
  return new_product(left, right, true);
}
RMatrix adjoint_product(const RMatrix& left, const RMatrix& right) {
  return new_product(left, right, true);
}

CMatrix sandwich(const CMatrix& left, const CMatrix& middle, const CMatrix& right) {
  return product(product(left, middle), CMatrix(right.adjoint()));
}

}  // namespace gsdpert::core
