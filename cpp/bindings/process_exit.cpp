#include "process_exit.hpp"

#include <atomic>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <thread>

#if !defined(_WIN32)
#include <pthread.h>
#endif

namespace gsdpert::bindings {
namespace {

std::atomic<int> running_lapack_calls{0};
std::atomic<bool> process_is_exiting{false};

// Windows needs none of this: it ends the other threads before it unloads any library.
#if !defined(_WIN32)
bool lapack_stops_within(std::chrono::milliseconds patience) {
  process_is_exiting = true;
  const auto deadline = std::chrono::steady_clock::now() + patience;
  while (running_lapack_calls > 0 && std::chrono::steady_clock::now() < deadline) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return running_lapack_calls == 0;
}

bool watch_for_exit() noexcept {
  // A child has only the thread that forked, and that one was not in LAPACK.
  pthread_atfork(nullptr, nullptr, [] { running_lapack_calls = 0; });
#if defined(__GLIBC__)
  // A large QZ may take minutes. Python has shut down by now, so only the unloading is left out.
  const auto leave = [](int status, void* /*unused*/) {
    if (lapack_stops_within(std::chrono::milliseconds(250))) return;
    std::fflush(nullptr);
    std::_Exit(status);
  };
  return on_exit(leave, nullptr) == 0;
#else
  // Only glibc tells the exit status, and without that the call must be waited for.
  return std::atexit([] { lapack_stops_within(std::chrono::hours(24)); }) == 0;
#endif
}

[[maybe_unused]] const bool kWatchingForExit = watch_for_exit();
#endif

}  // namespace

void sleep_until_exit() {
  for (;;) std::this_thread::sleep_for(std::chrono::hours(1));
}

LapackCall::LapackCall() {
  ++running_lapack_calls;  // before the test, so that exit sees this call or this call sees exit
  if (process_is_exiting) {
    --running_lapack_calls;
    sleep_until_exit();
  }
}

LapackCall::~LapackCall() { --running_lapack_calls; }

}  // namespace gsdpert::bindings
