#include "convert.hpp"

namespace gsdpert::bindings {

void bind_regular_part(py::module_& /*module*/) {}

}  // namespace gsdpert::bindings
