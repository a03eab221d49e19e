add_executable(program_of_0_1_0 0.1.0/program.cc)
set_target_properties(program_of_0_1_0 PROPERTIES RUNTIME_OUTPUT_DIRECTORY
                                                  ${PROJECT_BINARY_DIR}/tests)
target_link_libraries(program_of_0_1_0 PRIVATE surflow)

add_test(NAME compatibility
         COMMAND ${SURFLOW_PYTHON} -B -s ${CMAKE_CURRENT_SOURCE_DIR}/test_compatibility.py)
add_test(NAME checkpoints
         COMMAND ${SURFLOW_PYTHON} -B -s ${CMAKE_CURRENT_SOURCE_DIR}/test_checkpoints.py)
set_tests_properties(compatibility checkpoints PROPERTIES ENVIRONMENT
  "${mpi_environment};PYTHONPATH=${PROJECT_SOURCE_DIR}/source/plot;SURFLOW_BUILD=${PROJECT_BINARY_DIR}")
