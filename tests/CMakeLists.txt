# Tests of whole runs. Those of the parts, in unit/, are added by their modules.

function(add_mpi_test name ranks)
  add_test(NAME ${name} COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} ${ARGN})
  set_tests_properties(${name} PROPERTIES PROCESSORS ${ranks})
endfunction()

file(GLOB sources CONFIGURE_DEPENDS runs/*.cc)
add_executable(test_runs ${sources})
set_target_properties(test_runs PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
target_link_libraries(test_runs PRIVATE surflow_driver GTest::gmock)
target_compile_definitions(test_runs PRIVATE SURFLOW_EXAMPLES="${PROJECT_SOURCE_DIR}/prm")
include(GoogleTest)
gtest_discover_tests(test_runs TEST_PREFIX runs/ TEST_FILTER -Ranks.* DISCOVERY_MODE PRE_TEST
                     DISCOVERY_TIMEOUT 60)
add_mpi_test(runs/Ranks 3 $<TARGET_FILE:test_runs> --gtest_filter=Ranks.*)
