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
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR}
                                  ${CCACHE_PROGRAM})
endif()
# With this, __FILE__ is the same in every checkout, and ccache serves them all.
add_compile_options(-fmacro-prefix-map=${PROJECT_SOURCE_DIR}/=)

# The libraries' headers take longer to compile and to lint than the files that include them.
# So the files of a target are taken in batches, each of which reads those headers once.
option(CMAKE_UNITY_BUILD "Compile the files of a target in batches" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 12)
# A batch includes its files, so GCC takes them for headers, where a private type would be a fault.
if(CMAKE_UNITY_BUILD AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  add_compile_options(-Wno-subobject-linkage)
endif()

# pip would start a compiler on each core, and a file with deal.II's headers takes up to 2.5 GB.
if(SKBUILD)
  cmake_host_system_information(RESULT mebibytes QUERY TOTAL_PHYSICAL_MEMORY)
  math(EXPR n_compilers "1 + ${mebibytes} / 4000")
  set_property(GLOBAL PROPERTY JOB_POOLS compilers=${n_compilers})
  set(CMAKE_JOB_POOL_COMPILE compilers)
endif()

# Without errno, sqrt becomes one SIMD instruction. ISO mode would turn fused multiply-add off.
add_compile_options(-Wall -Wextra -Wpedantic -Wno-psabi -fno-math-errno -ffp-contract=fast
                    -fno-semantic-interposition -ftree-vectorize -fopenmp-simd)
# Boost 1.74 includes its own deprecated headers, and says so at length.
add_compile_definitions(BOOST_ALLOW_DEPRECATED_HEADERS)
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
if(SURFLOW_NATIVE AND NOT SURFLOW_INSTRUCTIONS)
  set(SURFLOW_INSTRUCTIONS native)
endif()
if(SURFLOW_INSTRUCTIONS)
  add_compile_options(-march=${SURFLOW_INSTRUCTIONS})
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    add_compile_options(-mprefer-vector-width=512)
  endif()
endif()
if(NOT SURFLOW_DEAL_II_DEBUG AND NOT CMAKE_BUILD_TYPE STREQUAL "Debug")
  add_compile_definitions(NDEBUG)
endif()
