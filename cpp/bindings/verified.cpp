#include "gsdpert/verified.hpp"

#include "convert.hpp"

namespace gsdpert::bindings {

void bind_verified(py::module_& module) {
  module.def("verify", [](const abi::Analysis& analysis) {
    abi::Verified found = without_gil([&] { return abi::verify(analysis); });
    return py::make_tuple(to_python(std::move(found.form)), found.eigenvalues,
                          to_python(std::move(found.error)), to_python(std::move(found.bounds)),
                          found.proved, found.reason, found.blocks, found.inside, found.outside);
  });
}

}  // namespace gsdpert::bindings
