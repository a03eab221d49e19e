cmake_minimum_required(VERSION 3.22)
project(surflow VERSION 0.3.0 DESCRIPTION "Viscous flow on curved surfaces" LANGUAGES NONE)

list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)
include(Languages)

option(SURFLOW_NATIVE "Use every instruction of this processor (-march=native)" OFF)
set(SURFLOW_INSTRUCTIONS "" CACHE STRING "A value of -march, in place of native")
set(SURFLOW_WIDE_BUILDS "" CACHE STRING
    "Build folders, named after levels of x86-64, whose libraries are installed too")
option(SURFLOW_WERROR "Treat compiler warnings as errors" OFF)
option(SURFLOW_DEAL_II_DEBUG "Link deal.II's debug library and keep assertions" OFF)
option(SURFLOW_TESTS "Build the tests" ON)

include(CompilerSetup)
include(Dependencies)
include(Modules)

# Each module may use those before it.
foreach(module source/base source/formula source/physics source/input source/geometry
               source/surface_files mesh_generation source/discretization source/model
               source/solver source/formulation source/flow source/system source/evolution
               source/analysis source/output source/process source/adaptivity source/simulation
               source/study source/live source/program source/plot)
  add_subdirectory(${module})
endforeach()

if(SURFLOW_TESTS OR SKBUILD)
  add_subdirectory(source/python)
endif()
if(SURFLOW_TESTS)
  add_subdirectory(tests)
endif()
if(NOT SKBUILD)
  include(Install)
endif()
