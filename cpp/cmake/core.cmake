# The sources of the core and how they are compiled, for the library and the Python modules alike.
include(CheckCXXCompilerFlag)

file(GLOB_RECURSE GSDPERT_SOURCES CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/cpp/src/*.cpp")
check_cxx_compiler_flag(-fcx-fortran-rules GSDPERT_HAS_FORTRAN_RULES)

# Each unity file parses Eigen anew, so small folders share one. Any other folder has its own.
set(unity_partner_operator rows)
set(unity_partner_support schur)
set(unity_partner_sharp sampling)
set(unity_partner_resolvent verify)
set(unity_partner_batch abi)
foreach(source IN LISTS GSDPERT_SOURCES)
  file(RELATIVE_PATH path "${PROJECT_SOURCE_DIR}/cpp/src" "${source}")
  string(REGEX MATCH "^[a-z_]+" group "${path}")
  if(DEFINED unity_partner_${group})
    set(group ${unity_partner_${group}})
  endif()
  set_source_files_properties("${source}" PROPERTIES UNITY_GROUP ${group})
endforeach()

function(gsdpert_add_core target)
  target_sources(${target} PRIVATE ${GSDPERT_SOURCES})
  target_include_directories(${target} PRIVATE "${PROJECT_SOURCE_DIR}/cpp/include"
                                               "${PROJECT_SOURCE_DIR}/cpp/src")
  target_link_libraries(${target} PRIVATE Eigen3::Eigen Threads::Threads)
  target_compile_features(${target} PRIVATE cxx_std_17)
  target_compile_definitions(${target} PRIVATE EIGEN_DONT_PARALLELIZE)
  set_target_properties(${target} PROPERTIES
    CXX_VISIBILITY_PRESET hidden
    VISIBILITY_INLINES_HIDDEN ON
    UNITY_BUILD ${GSDPERT_UNITY}
    UNITY_BUILD_MODE GROUP)
  if(MSVC)
    target_compile_options(${target} PRIVATE /bigobj /fp:contract /W3
                                             $<$<BOOL:${GSDPERT_WERROR}>:/WX>)
  else()
    # The kernels rely on contraction to FMA. Fortran rules drop the NaN check of complex products.
    target_compile_options(${target} PRIVATE
      -Wall -Wextra -Wpedantic -ffp-contract=fast -fno-math-errno
      $<$<BOOL:${GSDPERT_HAS_FORTRAN_RULES}>:-fcx-fortran-rules>
      $<$<BOOL:${GSDPERT_WERROR}>:-Werror>)
  endif()
endfunction()

function(gsdpert_use_avx2 target)
  if(MSVC)
    target_compile_options(${target} PRIVATE /arch:AVX2)
  else()
    target_compile_options(${target} PRIVATE -mavx2 -mfma)
  endif()
endfunction()
