# Finds deal.II and wraps it in the target surflow_deal_ii. What is lacking goes to lacks().

set(DEAL_II_DIR "$ENV{DEAL_II_DIR}" CACHE PATH "The prefix of a deal.II to use, not the system's")
# Neither an earlier find nor the system's deal.II may stand in for the one that was asked for.
if(NOT "${DEAL_II_DIR}" STREQUAL "${SURFLOW_LAST_DEAL_II_DIR}")
  unset(deal.II_DIR CACHE)
endif()
set(SURFLOW_LAST_DEAL_II_DIR "${DEAL_II_DIR}" CACHE INTERNAL "")
if(DEAL_II_DIR)
  find_package(deal.II 9.4 QUIET PATHS ${DEAL_II_DIR} NO_DEFAULT_PATH)
else()
  find_package(deal.II 9.4 QUIET)
endif()
if(NOT deal.II_FOUND)
  if(DEAL_II_DIR)
    lacks("deal.II 9.4 or later in ${DEAL_II_DIR} (-DDEAL_II_DIR= chooses the system's)")
  else()
    lacks("deal.II 9.4 or later (libdeal.ii-dev, or set DEAL_II_DIR to its prefix)")
  endif()
  return()
endif()
message(STATUS "Using deal.II ${DEAL_II_VERSION} from ${DEAL_II_PATH}")

# Without zlib, deal.II writes VTU files as text, which surflow-plot does not read.
foreach(feature MPI P4EST TRILINOS ZLIB)
  if(NOT DEAL_II_WITH_${feature})
    lacks("DEAL_II_WITH_${feature}=ON in the deal.II at ${DEAL_II_PATH}")
  endif()
endforeach()
# Older versions of deal.II took no Trilinos without these two, and so do not list them.
foreach(package Epetra ML)
  string(TOUPPER DEAL_II_TRILINOS_WITH_${package} variable)
  if(DEAL_II_WITH_TRILINOS AND NOT ${variable}
     AND (DEFINED ${variable} OR DEAL_II_VERSION VERSION_GREATER_EQUAL 9.8))
    lacks("${package} in the Trilinos of the deal.II at ${DEAL_II_PATH}")
  endif()
endforeach()

if(SURFLOW_DEAL_II_DEBUG)
  set(flavour DEBUG)
else()
  set(flavour RELEASE)
endif()
if(NOT flavour IN_LIST DEAL_II_BUILD_TYPES)
  string(TOLOWER ${flavour} flavour)
  lacks("the ${flavour} library of the deal.II at ${DEAL_II_PATH} (see SURFLOW_DEAL_II_DEBUG)")
  return()
endif()

# deal.II's macro and its target dealii::dealii would bring their own optimisation flags and
# linker, and the macro turns off warnings about deprecated functions.
set(deal_ii_target ${DEAL_II_TARGET_${flavour}})
if(NOT TARGET ${deal_ii_target})
  include(${DEAL_II_TARGET_CONFIG})
endif()
add_library(surflow_deal_ii INTERFACE)
target_link_libraries(surflow_deal_ii INTERFACE ${deal_ii_target} MPI::MPI_CXX)
if(DEAL_II_VERSION VERSION_LESS 9.5)
  # These targets carry only libraries.
  target_include_directories(surflow_deal_ii SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
  target_compile_definitions(surflow_deal_ii INTERFACE ${DEAL_II_USER_DEFINITIONS}
                                                       $<$<BOOL:${SURFLOW_DEAL_II_DEBUG}>:DEBUG>)
endif()

# deal.II's headers demand the language standard and the SIMD instructions that it was built with.
# All modules get them, since they must agree on the width of a SIMD pack.
get_target_property(features ${deal_ii_target} INTERFACE_COMPILE_FEATURES)
string(REGEX MATCHALL "(cxx_std_|-std=[a-z]+\\+\\+)2[0-9a-c]" standards
             "${features} ${DEAL_II_CXX_FLAGS}")
if(standards MATCHES "2[6c]")
  set(CMAKE_CXX_STANDARD 26)
elseif(standards MATCHES "2[3b]")
  set(CMAKE_CXX_STANDARD 23)
elseif(standards)
  set(CMAKE_CXX_STANDARD 20)
endif()
if(NOT SURFLOW_NATIVE)
  separate_arguments(flags UNIX_COMMAND "${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_${flavour}}")
  list(FILTER flags INCLUDE REGEX "^-m(arch=|cpu=|avx|sse|fma|altivec|vsx)")
  add_compile_options(${flags})
endif()

# FindMPI looks beside this launcher first, and so finds the MPI that deal.II was built with.
if(EXISTS "${DEAL_II_MPIEXEC}")
  set(MPIEXEC_EXECUTABLE ${DEAL_II_MPIEXEC} CACHE FILEPATH "The program that starts MPI ranks")
endif()

# surflow_linked_files(RESULT TARGET): the library files that an imported target brings with it.
function(surflow_linked_files result target)
  set(files)
  get_target_property(items ${target} INTERFACE_LINK_LIBRARIES)
  foreach(item ${items})
    if(TARGET ${item})
      surflow_linked_files(further ${item})
      list(APPEND files ${further})
    elseif(IS_ABSOLUTE ${item})
      list(APPEND files ${item})
    endif()
  endforeach()
  list(REMOVE_DUPLICATES files)
  set(${result} ${files} PARENT_SCOPE)
endfunction()
