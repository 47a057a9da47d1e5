#include "gsdpert/eigenvectors.hpp"

#include "convert.hpp"

namespace gsdpert::bindings {

void bind_eigenvectors(py::module_& module) {
  module.def("eigenvectors", [](const abi::Analysis& analysis, const py::handle& record) {
    const abi::Perturbation perturbation = to_perturbation(record);
    abi::Eigenvectors found =
        without_gil([&] { return abi::eigenvectors(analysis, perturbation); });
    return py::make_tuple(to_numpy(std::move(found.right)), to_numpy(std::move(found.left)),
                          found.right_angle, found.left_angle);
  });
}

}  // namespace gsdpert::bindings
