// Leaving and re-entering the interpreter.
#pragma once

#include <pybind11/pybind11.h>

namespace gsdpert::bindings {

template <class Work>
auto without_gil(const Work& work) {
  const pybind11::gil_scoped_release release;
  return work();
}

// Holds the GIL for its lifetime, on any thread.
using WithGil = pybind11::gil_scoped_acquire;

}  // namespace gsdpert::bindings
