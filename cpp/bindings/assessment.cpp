#include "convert.hpp"

namespace gsdpert::bindings {

void bind_assessment(py::module_& /*module*/) {}

}  // namespace gsdpert::bindings
