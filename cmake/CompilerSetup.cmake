if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(CMAKE_CXX_FLAGS_RELEASE "-O2")

find_program(CCACHE_PROGRAM ccache)
if(CCACHE_PROGRAM AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # Without this sloppiness, ccache passes over files that use a precompiled header.
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR}
                                  CCACHE_SLOPPINESS=pch_defines,time_macros ${CCACHE_PROGRAM})
endif()

# Without errno, sqrt becomes one SIMD instruction. ISO mode would turn fused multiply-add off.
add_compile_options(-Wall -Wextra -Wpedantic -Wno-psabi -fno-math-errno -ffp-contract=fast
                    -fno-semantic-interposition -ftree-vectorize -fopenmp-simd)
add_link_options(LINKER:--as-needed)
# The default linker takes twenty times as long over deal.II's libraries.
include(CheckLinkerFlag)
foreach(linker gold mold lld)
  check_linker_flag(CXX -fuse-ld=${linker} SURFLOW_HAS_${linker})
  if(SURFLOW_HAS_${linker})
    add_link_options(-fuse-ld=${linker})
    break()
  endif()
endforeach()
if(SURFLOW_WERROR)
  add_compile_options(-Werror)
endif()
if(SURFLOW_NATIVE)
  add_compile_options(-march=native)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    add_compile_options(-mprefer-vector-width=512)
  endif()
endif()
if(NOT SURFLOW_DEAL_II_DEBUG AND NOT CMAKE_BUILD_TYPE STREQUAL "Debug")
  add_compile_definitions(NDEBUG)
endif()
