#include "support/machine.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <limits>
#include <thread>

#include "gsdpert/types.hpp"

#ifdef _WIN32
#ifndef NOMINMAX  // MinGW's standard library defines it
#define NOMINMAX
#endif
#include <windows.h>
#else
#include <sys/resource.h>
#include <unistd.h>
#endif
#ifdef __linux__
#include <sched.h>
#endif

namespace gsdpert::core {
namespace {

double installed_memory() {
#ifdef _WIN32
  MEMORYSTATUSEX status{};
  status.dwLength = sizeof status;
  GlobalMemoryStatusEx(&status);
  return static_cast<double>(status.ullTotalPhys);
#else
  double bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGE_SIZE));
  if (bytes <= 0) bytes = std::numeric_limits<double>::infinity();
  for (const char* path :
       {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
    double limit = 0;
    if (std::ifstream(path) >> limit && limit > 0) bytes = std::min(bytes, limit);
  }
  return bytes;
#endif
}

}  // namespace

int available_cpus() {
#ifdef __linux__
  cpu_set_t cpus;
  if (sched_getaffinity(0, sizeof cpus, &cpus) == 0) return CPU_COUNT(&cpus);
#endif
  return std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

double available_memory() {
  // The rest is left to the caller's own data and to other processes.
  static const double installed = 0.75 * installed_memory();
#ifndef _WIN32
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    return std::min(installed, static_cast<double>(limit.rlim_cur));
  }
#endif
  return installed;
}

// As the GNU library documents, freeing a mapped block of up to 32 MB raises its threshold for
// mapping to that size, and that for trimming to twice as much, unless the program has set either.
// The block is never touched.
void keep_freed_memory() {
#ifdef __GLIBC__
  static std::atomic<bool> done{false};
  if (done.exchange(true)) return;
  void* volatile const block = std::malloc(std::size_t{30} << 20U);  // NOLINT(*-no-malloc)
  std::free(block);                                                  // NOLINT(*-no-malloc)
#endif
}

void require_memory(double bytes, const char* what, const char* advice) {
  constexpr double kAlwaysAvailable = 1e8;  // spares small pencils the system call
  if (bytes < kAlwaysAvailable || bytes <= available_memory()) return;
  std::array<char, 400> message{};
  std::snprintf(message.data(), message.size(),
                "%s needs about %.1f GB of memory and this process may use %.1f GB; %s", what,
                bytes / 1e9, available_memory() / 1e9, advice);
  throw MemoryLimitError(message.data());
}

}  // namespace gsdpert::core
