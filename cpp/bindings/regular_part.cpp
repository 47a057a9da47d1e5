#include "convert.hpp"
#include "gsdpert/regular_part_structure.hpp"

namespace gsdpert::bindings {

void bind_regular_part(py::module_& module) {
  module.def("regular_part",
             [](const py::handle& A, const py::handle& B, std::optional<double> tolerance) {
               const std::pair pencil{to_view(A), to_view(B)};
               const Progress interrupt = [](const char* /*stage*/, double /*fraction*/) {
                 const WithGil gil;
                 if (PyErr_CheckSignals() != 0) throw py::error_already_set();
               };
               abi::RegularPart part = without_gil([&] {
                 return abi::regular_part(pencil.first, pencil.second, tolerance, interrupt);
               });
               const KroneckerStructure& found = part.structure;
               return py::make_tuple(
                   py::make_tuple(to_numpy(std::move(part.A)), to_numpy(std::move(part.B)),
                                  to_numpy(std::move(part.left)), to_numpy(std::move(part.right))),
                   found.rank, found.column_indices, found.row_indices, found.tolerance,
                   found.distance, found.gap, found.close);
             });
}

}  // namespace gsdpert::bindings
