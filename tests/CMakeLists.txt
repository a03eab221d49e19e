# Tests of whole runs. Those of the parts, in unit/, are added by their modules.

file(GLOB sources CONFIGURE_DEPENDS runs/*.cc)
add_executable(test_runs ${sources})
set_target_properties(test_runs PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
target_link_libraries(test_runs PRIVATE surflow_study GTest::gmock)
target_compile_options(test_runs PRIVATE ${gmock_before_deal_ii})
target_compile_definitions(test_runs PRIVATE SURFLOW_EXAMPLES="${PROJECT_SOURCE_DIR}/prm"
                                             SURFLOW_TEST_FILES="${CMAKE_CURRENT_SOURCE_DIR}/files")
include(GoogleTest)
gtest_discover_tests(test_runs TEST_PREFIX runs/ TEST_FILTER -Ranks.*:Long.* DISCOVERY_MODE PRE_TEST
                     DISCOVERY_TIMEOUT 60)
add_test(NAME runs/Ranks COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 3
                                 $<TARGET_FILE:test_runs> --gtest_filter=Ranks.*)
set_tests_properties(runs/Ranks PROPERTIES PROCESSORS 3 ENVIRONMENT "${mpi_environment}")

# NAME.prm must give NAME.output, on one rank and on two.
file(GLOB inputs CONFIGURE_DEPENDS regression/*.prm)
foreach(input ${inputs})
  cmake_path(GET input STEM stem)
  foreach(ranks 1 2)
    set(name regression/${stem}.mpirun=${ranks})
    set(command ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:surflow_program>)
    add_test(NAME ${name}
             COMMAND ${CMAKE_COMMAND} "-DCOMMAND=${command}" -DPRM=${input}
                     -DEXPECTED=${CMAKE_CURRENT_SOURCE_DIR}/regression/${stem}.output
                     -DWORK=${CMAKE_CURRENT_BINARY_DIR}/${name}
                     -P ${CMAKE_CURRENT_SOURCE_DIR}/regression/compare.cmake)
    set_tests_properties(${name} PROPERTIES PROCESSORS ${ranks} ENVIRONMENT "${mpi_environment}")
  endforeach()
endforeach()

set(program_environment ${mpi_environment} SURFLOW=$<TARGET_FILE:surflow_program>
                        MPIEXEC=${MPIEXEC_EXECUTABLE} OPENBLAS_NUM_THREADS=1)
foreach(test program/test_program program/test_long_runs program/test_jumps
             program/test_lose_nothing reference/test_sphere)
  string(REGEX REPLACE ".*test_" "" name ${test})
  add_test(NAME ${name} COMMAND ${SURFLOW_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/${test}.py)
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${program_environment}")
endforeach()

add_subdirectory(compatibility)

add_test(NAME reference
         COMMAND ${SURFLOW_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/reference/test_vortex.py)
set_tests_properties(reference PROPERTIES ENVIRONMENT OPENBLAS_NUM_THREADS=1)

add_test(NAME accuracy COMMAND ${SURFLOW_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/accuracy/study.py
                               $<TARGET_FILE:surflow_program> --seeds 0 3 4 7 15 18 21 25 31 35 58)
set_tests_properties(accuracy PROPERTIES ENVIRONMENT "${mpi_environment}")

add_test(NAME accuracy_in_time
         COMMAND ${SURFLOW_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/accuracy/time_study.py
                 $<TARGET_FILE:surflow_program> --seeds 1 3 4)
set_tests_properties(accuracy_in_time PROPERTIES ENVIRONMENT "${mpi_environment};OPENBLAS_NUM_THREADS=1")

add_executable(throughput performance/throughput.cc)
set_target_properties(throughput PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
target_link_libraries(throughput PRIVATE surflow_study)

add_subdirectory(tiers)
