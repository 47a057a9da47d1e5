#include "convert.hpp"

namespace gsdpert::bindings {

abi::View to_view(const py::handle& matrix) {
  if (!py::isinstance<ColumnMajor>(matrix) || matrix.cast<py::array>().ndim() != 2) {
    throw py::type_error("expected a column-major complex128 matrix");
  }
  const auto array = py::reinterpret_borrow<ColumnMajor>(matrix);
  return {array.data(), array.shape(0), array.shape(1)};
}

std::optional<abi::View> to_optional_view(const py::handle& matrix) {
  if (matrix.is_none()) return std::nullopt;
  return to_view(matrix);
}

abi::Perturbation to_perturbation(const py::handle& record) {
  return {read_choice<abi::Form>(record, "form"),
          read<double>(record, "a"),
          read<double>(record, "b"),
          to_optional_view(record.attr("first")),
          to_optional_view(record.attr("second")),
          read<bool>(record, "relative"),
          read<bool>(record, "hermitian")};
}

Iteration to_iteration(const py::handle& record) {
  return {read_choice<Majorant>(record, "majorant"), read<int>(record, "max_iterations"),
          read<double>(record, "tolerance")};
}

abi::Request to_request(const py::handle& record) {
  return {read_choice<Kind>(record, "kind"), abi::Fields(read<unsigned>(record, "fields")),
          to_iteration(record.attr("iteration"))};
}

py::tuple to_python(abi::Schur schur) {
  return py::make_tuple(to_numpy(std::move(schur.T)), to_numpy(std::move(schur.R)),
                        to_numpy(std::move(schur.U)), to_numpy(std::move(schur.V)));
}

py::tuple to_python(abi::MatrixPair pair) {
  return py::make_tuple(to_numpy(std::move(pair.first)), to_numpy(std::move(pair.second)));
}

py::tuple to_python(abi::Bounds bounds) {
  py::list fields;
  for (abi::Array<double>& field : bounds.fields) fields.append(to_numpy(std::move(field)));
  const Provenance& made = bounds.provenance;
  return py::make_tuple(fields, static_cast<int>(made.method), made.confidence, made.converged,
                        made.iterations, made.structured);
}

}  // namespace gsdpert::bindings
