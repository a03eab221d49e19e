add_executable(program_of_0_1_0 0.1.0/program.cc)
set_target_properties(program_of_0_1_0 PROPERTIES RUNTIME_OUTPUT_DIRECTORY
                                                  ${PROJECT_BINARY_DIR}/tests)
target_link_libraries(program_of_0_1_0 PRIVATE surflow)

add_test(NAME compatibility/0.1.0
         COMMAND ${SURFLOW_PYTHON} -B -s ${CMAKE_CURRENT_SOURCE_DIR}/test_release_0_1_0.py)
add_test(NAME compatibility/0.2.0
         COMMAND ${SURFLOW_PYTHON} -B -s ${CMAKE_CURRENT_SOURCE_DIR}/test_release_0_2_0.py)
set_tests_properties(compatibility/0.1.0 compatibility/0.2.0 PROPERTIES ENVIRONMENT
  "${mpi_environment};PYTHONPATH=${PROJECT_BINARY_DIR}/python;SURFLOW_BUILD=${PROJECT_BINARY_DIR}")
