#include "convert.hpp"

namespace gsdpert::bindings {

void bind_verified(py::module_& /*module*/) {}

}  // namespace gsdpert::bindings
