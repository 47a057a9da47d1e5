#include "gsdpert/regions.hpp"

#include "convert.hpp"

namespace gsdpert::bindings {

void bind_regions(py::module_& module) {
  module.def("count", [](const abi::Analysis& analysis, const py::handle& record) {
    const abi::Perturbation perturbation = to_perturbation(record);
    const Count count = without_gil([&] { return abi::count(analysis, perturbation); });
    return py::make_tuple(count.selected, count.certain, count.margin);
  });
}

}  // namespace gsdpert::bindings
