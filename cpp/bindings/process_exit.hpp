// The end of the process, while threads that nobody will join still compute.
#pragma once

namespace gsdpert::bindings {

[[noreturn]] void sleep_until_exit();

// Marks a call of LAPACK for its lifetime. At exit OpenBLAS unmaps the buffers of running calls, so
// from then on no call starts, and the libraries are not unloaded under one that has.
class LapackCall {
 public:
  LapackCall();
  LapackCall(const LapackCall&) = delete;
  LapackCall& operator=(const LapackCall&) = delete;
  ~LapackCall();
};

}  // namespace gsdpert::bindings
