# One extension module an instruction set. Two copies of Eigen cannot share a binary: the linker
# would merge their templates, and those of the standard library that they instantiate.
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 3 CONFIG REQUIRED)
include(CheckCXXSourceCompiles)
include(CheckCXXSourceRuns)

set(bindings "${PROJECT_SOURCE_DIR}/cpp/bindings")

# The best instruction set of the CPU that builds.
function(gsdpert_find_native result)
  set(CMAKE_REQUIRED_INCLUDES "${bindings}")
  set(${result} baseline PARENT_SCOPE)
  foreach(name avx2 avx512)
    check_cxx_source_runs("#include <cpu.hpp>
                           int main() { return gsdpert::bindings::has_${name}() ? 0 : 1; }"
                          GSDPERT_CPU_HAS_${name})
    if(GSDPERT_CPU_HAS_${name})
      set(${result} ${name} PARENT_SCOPE)
    endif()
  endforeach()
endfunction()

check_cxx_source_compiles([[
  #if !defined(__x86_64__) && !defined(_M_X64)
  #error not x86-64
  #endif
  int main() {}
]] GSDPERT_X86_64)
set(possible baseline)
if(GSDPERT_X86_64)
  list(PREPEND possible avx512 avx2)
endif()

if(GSDPERT_INSTRUCTION_SET STREQUAL "native" AND GSDPERT_X86_64 AND NOT CMAKE_CROSSCOMPILING)
  gsdpert_find_native(tuned)
elseif(GSDPERT_INSTRUCTION_SET MATCHES "^(all|native)$")
  set(tuned ${possible})
elseif(GSDPERT_INSTRUCTION_SET IN_LIST possible)
  set(tuned ${GSDPERT_INSTRUCTION_SET})
else()
  list(JOIN possible ", " names)
  message(FATAL_ERROR "GSDPERT_INSTRUCTION_SET is ${GSDPERT_INSTRUCTION_SET}. "
                      "With this compiler it must be one of all, native, ${names}.")
endif()

# The kernels are written for -O2, and -O3 takes far longer.
function(gsdpert_optimize target level)
  if(NOT MSVC)
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O${level}>)
  endif()
  if(SKBUILD AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # Otherwise the compiler spends a tenth of its time collecting its own garbage.
    target_compile_options(${target} PRIVATE --param=ggc-min-heapsize=800000)
  endif()
endfunction()

# The bindings use only the boundary, so they are compiled once, for any CPU. The calls of LAPACK and
# the entry point are compiled with each core.
file(GLOB shared_sources CONFIGURE_DEPENDS "${bindings}/*.cpp")
file(GLOB lapack_sources CONFIGURE_DEPENDS "${bindings}/lapack*.cpp")
list(REMOVE_ITEM shared_sources ${lapack_sources} "${bindings}/cpu.cpp" "${bindings}/init.cpp")
set_source_files_properties(${shared_sources} PROPERTIES UNITY_GROUP bindings)
set_source_files_properties(${lapack_sources} PROPERTIES UNITY_GROUP lapack)

add_library(bindings OBJECT ${shared_sources})
gsdpert_set_options(bindings)
gsdpert_optimize(bindings 1)
set_target_properties(bindings PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_link_libraries(bindings PRIVATE pybind11::module)
target_compile_definitions(bindings PRIVATE GSDPERT_EMBEDDED)
# The public headers include Eigen. Under another name it cannot be mixed with a core's, whose
# alignment and allocator differ.
target_compile_definitions(bindings PRIVATE Eigen=EigenOfBindings)

function(gsdpert_add_module instruction_set level)
  set(name _${instruction_set})
  pybind11_add_module(${name} NO_EXTRAS "${bindings}/init.cpp" ${lapack_sources})
  gsdpert_add_core(${name})
  gsdpert_use_instruction_set(${name} ${instruction_set})
  gsdpert_optimize(${name} ${level})
  if(SKBUILD)
    target_precompile_headers(${name} PRIVATE <Eigen/Core> <functional> <memory> <mutex> <optional>
                                              <thread> <vector>)
  endif()
  target_link_libraries(${name} PRIVATE bindings)
  target_compile_definitions(${name} PRIVATE GSDPERT_EMBEDDED GSDPERT_MODULE=${name})
  if(APPLE)
    target_link_options(${name} PRIVATE "LINKER:-exported_symbol,_PyInit_${name}")
  elseif(UNIX)
    set(exports "${CMAKE_CURRENT_BINARY_DIR}/${name}.map")
    file(CONFIGURE OUTPUT "${exports}" CONTENT "{ global: PyInit_${name}; local: *; };\n")
    target_link_options(${name} PRIVATE "LINKER:--version-script=${exports}")
  endif()
  install(TARGETS ${name} LIBRARY DESTINATION gsdpert/_core)
endfunction()

foreach(instruction_set IN LISTS tuned)
  gsdpert_add_module(${instruction_set} 2)
endforeach()
# This one only serves if the install is moved to an older CPU, so it is compiled quickly.
if(GSDPERT_INSTRUCTION_SET STREQUAL "native" AND NOT TARGET _baseline)
  gsdpert_add_module(baseline 1)
endif()

Python_add_library(_cpu MODULE WITH_SOABI "${bindings}/cpu.cpp")
target_compile_features(_cpu PRIVATE cxx_std_17)
install(TARGETS _cpu LIBRARY DESTINATION gsdpert/_core)
