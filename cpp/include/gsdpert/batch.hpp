// Many pencils of one order, shared between threads.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <vector>

#include "gsdpert/bounds.hpp"
#include "gsdpert/perturbations.hpp"

namespace gsdpert {

struct Pencil {
  MatrixLike A, B;
};

/// Options::qz is required, and is called from several threads at once, as is Order::select.
struct BatchOptions : Options {
  Kind kind = Kind::linear;
  /// The bounds wanted, by default all; the rest are not computed.
  std::optional<std::vector<Field>> fields;
  Iteration iteration;
};

/// What became of one pencil. If it could not be decomposed, its bounds are trivial and its
/// eigenvalues NaN.
struct BatchResult {
  Status status = Status::ok;
  Bounds bounds;
  Eigen::VectorXcd eigenvalues;
  std::optional<Index> selected;
};

namespace detail {

/// One matrix of each pencil, row-major, a column each.
inline ComplexMatrix stack(const std::vector<Pencil>& pencils, MatrixLike Pencil::* side, Index n) {
  ComplexMatrix result(n * n, static_cast<Index>(pencils.size()));
  Index k = 0;
  for (const Pencil& pencil : pencils) {
    const ComplexMatrix& matrix = (pencil.*side).matrix();
    if (matrix.rows() != n || matrix.cols() != n) {
      throw std::invalid_argument("the matrices of a batch must be square and of one order");
    }
    Eigen::Map<ComplexMatrix>(result.col(k++).data(), n, n) = matrix.transpose();
  }
  return result;
}

/// The arrays that abi::batch fills, with a column or an entry for each pencil.
class BatchArrays {
 public:
  BatchArrays(Index count, Index n, abi::Fields wanted)
      : n_(n),
        wanted_(wanted),
        eigenvalues_(n, count),
        selected_(count),
        status_(static_cast<std::size_t>(count)),
        method_(static_cast<std::size_t>(count)),
        confidence_(count),
        iterations_(count),
        structured_(count) {
    for (std::size_t f = 0; f < abi::kFieldCount; ++f) {
      const auto [rows, cols] = abi::field_shape(static_cast<Field>(f), n);
      if (wanted[f]) fields_[f].resize(rows * cols, count);
    }
  }

  [[nodiscard]] abi::BatchOutput output() {
    abi::BatchOutput result;
    for (std::size_t f = 0; f < abi::kFieldCount; ++f) result.fields[f] = fields_[f].data();
    result.eigenvalues = eigenvalues_.data();
    result.selected = selected_.data();
    result.status = status_.data();
    result.method = method_.data();
    result.confidence = confidence_.data();
    result.iterations = iterations_.data();
    result.structured = structured_.data();
    return result;
  }

  [[nodiscard]] BatchResult item(Index k) const {
    BatchResult result;
    result.status = status_[static_cast<std::size_t>(k)];
    result.eigenvalues = eigenvalues_.col(k);
    if (selected_[k] >= 0) result.selected = static_cast<Index>(selected_[k]);
    Bounds& bounds = result.bounds;
    bounds.method = method_[static_cast<std::size_t>(k)];
    bounds.confidence = confidence_[k];
    bounds.converged = result.status == Status::ok;
    bounds.iterations = iterations_[k];
    bounds.structured = structured_[k];
    for (std::size_t f = 0; f < abi::kFieldCount; ++f) {
      if (!wanted_[f]) continue;
      const auto field = static_cast<Field>(f);
      const auto [rows, cols] = abi::field_shape(field, n_);
      const RealMatrix values =
          Eigen::Map<const RealMatrix>(fields_[f].col(k).data(), cols, rows).transpose();
      set_field(bounds, field, {values.data(), rows, cols});
    }
    return result;
  }

 private:
  Index n_;
  abi::Fields wanted_;
  std::array<RealMatrix, abi::kFieldCount> fields_;
  ComplexMatrix eigenvalues_;
  Eigen::VectorX<std::int64_t> selected_;
  std::vector<Status> status_;
  std::vector<Method> method_;
  Eigen::VectorXd confidence_;
  Eigen::VectorX<std::int32_t> iterations_;
  Eigen::VectorX<bool> structured_;
};

}  // namespace detail

/// Bounds each pencil as `analyze` would. A pencil that fails does not stop the others.
[[nodiscard]] inline std::vector<BatchResult> batch(const std::vector<Pencil>& pencils,
                                                    const Perturbation& perturbation,
                                                    const BatchOptions& options) {
  if (pencils.empty()) return {};
  abi::Request request;
  request.kind = options.kind;
  request.iteration = options.iteration;
  if (options.fields) {
    request.fields.reset();
    for (const Field field : *options.fields) request.fields.set(static_cast<std::size_t>(field));
  }

  const Index n = pencils.front().A.matrix().rows();
  const ComplexMatrix A = detail::stack(pencils, &Pencil::A, n);
  const ComplexMatrix B = detail::stack(pencils, &Pencil::B, n);
  abi::BatchInput input;
  input.count = A.cols();
  input.n = n;
  input.A = {A.data(), n * n};
  input.B = {B.data(), n * n};
  input.perturbation = detail::to_abi(perturbation);

  detail::BatchArrays arrays(input.count, n, request.fields);
  abi::batch(input, request, options, arrays.output());
  std::vector<BatchResult> results;
  results.reserve(pencils.size());
  for (Index k = 0; k < input.count; ++k) results.push_back(arrays.item(k));
  return results;
}

}  // namespace gsdpert
