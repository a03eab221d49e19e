# The Python package. pip installs it; a build of everything lays it out in python/ for the tests.

pybind11_add_module(_core MODULE NO_EXTRAS module/module.cc module/call.cc)
target_link_libraries(_core PRIVATE surflow_live)
target_link_options(_core PRIVATE LINKER:--exclude-libs,ALL)
add_dependencies(_core surflow-read surflow-read-gmsh)

# The package checks that a processor has these, before it loads code that needs them.
set(processor_flags "")
include(CheckCXXSymbolExists)
if(SURFLOW_INSTRUCTIONS)
  set(CMAKE_REQUIRED_FLAGS -march=${SURFLOW_INSTRUCTIONS})
endif()
set(CMAKE_REQUIRED_QUIET ON)
foreach(flag avx avx2 fma bmi2 avx512f avx512bw avx512dq avx512vl)
  string(TOUPPER ${flag} macro)
  check_cxx_symbol_exists(__${macro}__ cstddef SURFLOW_${SURFLOW_INSTRUCTIONS}_HAS_${macro})
  if(SURFLOW_${SURFLOW_INSTRUCTIONS}_HAS_${macro})
    string(APPEND processor_flags " ${flag}")
  endif()
endforeach()

cmake_host_system_information(RESULT system_name QUERY DISTRIB_PRETTY_NAME)
set(package ${PROJECT_BINARY_DIR}/python/surflow)
configure_file(build.json.in ${package}/build.json @ONLY)
set_target_properties(_core PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package})

if(SKBUILD)
  set_target_properties(_core PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS _core surflow-read surflow-read-gmsh DESTINATION surflow COMPONENT python)
  install(FILES ${package}/build.json DESTINATION surflow COMPONENT python)
  return()
endif()

file(GLOB files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/surflow surflow/*.py)
foreach(name ${files})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/surflow/${name} ${package}/${name} SYMBOLIC)
endforeach()
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/source/plot/surflow_plot ${package}_plot SYMBOLIC)

set(environment ${mpi_environment} PYTHONPATH=${PROJECT_BINARY_DIR}/python
                SURFLOW=$<TARGET_FILE:surflow_program> MPIEXEC=${MPIEXEC_EXECUTABLE})
file(GLOB tests CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tests/python/test_*.py)
foreach(test ${tests})
  string(REGEX REPLACE ".*/test_(.*)\\.py" "python/\\1" name ${test})
  add_test(NAME ${name} COMMAND ${SURFLOW_PYTHON} -B -s ${test})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}")
endforeach()
