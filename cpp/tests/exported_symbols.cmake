# Fails if LIBRARY exports more than its boundary, or leaves Eigen's code for a caller to supply.
function(list_symbols result which)
  execute_process(COMMAND "${NM}" --dynamic --demangle --format=just-symbols ${which} "${LIBRARY}"
                  OUTPUT_VARIABLE text OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
  string(REPLACE "\n" ";" symbols "${text}")
  set(${result} "${symbols}" PARENT_SCOPE)
endfunction()

list_symbols(exported --defined-only)
list_symbols(imported --undefined-only)
if(NOT exported MATCHES "gsdpert::abi::batch")
  message(FATAL_ERROR "the boundary is not exported")
endif()

set(leaked "${exported}")
list(FILTER leaked EXCLUDE REGEX "^(gsdpert::abi::|typeinfo (name )?for gsdpert::[A-Za-z]+Error$)")
set(crossing ${exported} ${imported})
list(FILTER crossing INCLUDE REGEX "Eigen::|gsdpert::core::|Analysis::State")
list(APPEND leaked ${crossing})
if(leaked)
  list(JOIN leaked "\n  " lines)
  message(FATAL_ERROR "these symbols cross the library's boundary:\n  ${lines}")
endif()
