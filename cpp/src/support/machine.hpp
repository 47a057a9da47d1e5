// What this process may use of the machine.
#pragma once

namespace gsdpert::core {

int available_cpus();

// Bytes: three quarters of physical memory or of the control group's limit, within the
// address-space limit.
double available_memory();

// Lets the C library keep freed matrices for the next ones. Otherwise each is returned to the
// system and faulted in anew, which takes a fifth of the time at order 200.
void keep_freed_memory();

// Throws MemoryLimitError rather than let the system kill the process later.
void require_memory(double bytes, const char* what, const char* advice);

}  // namespace gsdpert::core
