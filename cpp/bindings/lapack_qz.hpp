// LAPACK's QZ behind the core's QzFunction, through C pointers that need no interpreter.
#pragma once

#include "gsdpert/options.hpp"

namespace gsdpert::bindings {

// The addresses of three routines, with 32-bit integers.
struct Lapack {
  void* dgges;
  void* zgges;
  void* zhgeqz;
};

// A real pencil takes the faster dgges.
QzFunction lapack_qz(Lapack lapack);

}  // namespace gsdpert::bindings
