# One extension module an instruction set. Two copies of Eigen cannot share a binary: the linker
# would merge their templates, and those of the standard library that they instantiate.
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

set(bindings "${PROJECT_SOURCE_DIR}/cpp/bindings")
file(GLOB binding_sources CONFIGURE_DEPENDS "${bindings}/*.cpp")
list(REMOVE_ITEM binding_sources "${bindings}/cpu.cpp")
set_source_files_properties(${binding_sources} PROPERTIES UNITY_GROUP bindings)

function(gsdpert_add_module name)
  pybind11_add_module(${name} NO_EXTRAS ${binding_sources})
  gsdpert_add_core(${name})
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

include(CheckCXXSourceCompiles)
check_cxx_source_compiles([[
  #if !defined(__x86_64__) && !defined(_M_X64)
  #error not x86-64
  #endif
  int main() {}
]] GSDPERT_X86_64)
if(NOT GSDPERT_INSTRUCTION_SET MATCHES "^(all|baseline|avx2)$")
  message(FATAL_ERROR "GSDPERT_INSTRUCTION_SET must be all, baseline or avx2")
elseif(GSDPERT_INSTRUCTION_SET STREQUAL "avx2" AND NOT GSDPERT_X86_64)
  message(FATAL_ERROR "GSDPERT_INSTRUCTION_SET is avx2, and the compiler is not for x86-64")
endif()
if(NOT GSDPERT_INSTRUCTION_SET STREQUAL "avx2")
  gsdpert_add_module(_baseline)
endif()
if(GSDPERT_X86_64 AND NOT GSDPERT_INSTRUCTION_SET STREQUAL "baseline")
  gsdpert_add_module(_avx2)
  gsdpert_use_avx2(_avx2)
endif()

Python_add_library(_cpu MODULE WITH_SOABI "${bindings}/cpu.cpp")
target_compile_features(_cpu PRIVATE cxx_std_17)
install(TARGETS _cpu LIBRARY DESTINATION gsdpert/_core)
