# The tests but large_qz see only the public header. They are never compiled for AVX2, so with GSDPERT_AVX2 or
# GSDPERT_AVX512 they are also a caller whose instruction set is not the library's.
find_package(doctest CONFIG REQUIRED)
find_package(LAPACK REQUIRED)

function(gsdpert_add_test name)
  add_executable(${name} ${ARGN})
  target_include_directories(${name} PRIVATE "${PROJECT_SOURCE_DIR}/examples/cpp")
  target_link_libraries(${name} PRIVATE gsdpert::gsdpert LAPACK::LAPACK Threads::Threads)
  if(NOT MSVC)
    # Unoptimized, a caller compiles quickly and keeps every template where a linker could merge it.
    target_compile_options(${name} PRIVATE -O0 -Wall -Wextra -Wpedantic -Wconversion -Wshadow
                                           $<$<BOOL:${GSDPERT_WERROR}>:-Werror>)
  endif()
  if(MINGW)
    target_compile_options(${name} PRIVATE -Wa,-mbig-obj)
  endif()
  add_test(NAME ${name} COMMAND ${name})
endfunction()

file(GLOB sources CONFIGURE_DEPENDS "*_test.cpp")
gsdpert_add_test(core_tests ${sources})
target_link_libraries(core_tests PRIVATE doctest_main)
set_target_properties(core_tests PROPERTIES UNITY_BUILD ${GSDPERT_UNITY} UNITY_BUILD_BATCH_SIZE 0)

add_library(doctest_main OBJECT main.cpp)
target_link_libraries(doctest_main PUBLIC doctest::doctest)
target_compile_options(doctest_main PRIVATE $<$<NOT:$<BOOL:${MSVC}>>:-O0>)
target_compile_definitions(doctest_main PUBLIC DOCTEST_CONFIG_SUPER_FAST_ASSERTS)

set(qz_sources schur/large_hessenberg schur/large_qz schur/qz_iteration schur/qz_window
               support/buffer support/execution support/machine)
list(TRANSFORM qz_sources REPLACE "(.+)" "${PROJECT_SOURCE_DIR}/cpp/src/\\1.cpp")
add_executable(large_qz large_qz.cpp ${qz_sources})
gsdpert_set_options(large_qz)
set_target_properties(large_qz PROPERTIES UNITY_BUILD_MODE BATCH UNITY_BUILD_BATCH_SIZE 0)
target_compile_definitions(large_qz PRIVATE GSDPERT_EMBEDDED)
target_compile_options(large_qz PRIVATE $<$<NOT:$<BOOL:${MSVC}>>:-O0>)
target_link_libraries(large_qz PRIVATE doctest_main)
add_test(NAME large_qz COMMAND large_qz)

gsdpert_add_test(program_of_0_1_0 "${PROJECT_SOURCE_DIR}/tests/compatibility/program_of_0_1_0.cpp")

include(samples.cmake)
gsdpert_extract_samples("${PROJECT_SOURCE_DIR}/docs/cpp.md" "${CMAKE_CURRENT_BINARY_DIR}/samples.cpp")
gsdpert_add_test(manual_samples "${CMAKE_CURRENT_BINARY_DIR}/samples.cpp")

if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  add_test(NAME exported_symbols
           COMMAND "${CMAKE_COMMAND}" "-DNM=${CMAKE_NM}" "-DLIBRARY=$<TARGET_FILE:gsdpert>"
                   -P "${CMAKE_CURRENT_SOURCE_DIR}/exported_symbols.cmake")
endif()
