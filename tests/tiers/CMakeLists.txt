# CTest reads this folder last, when it knows the tests of all others.
set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES ${CMAKE_CURRENT_SOURCE_DIR}/slow_tests.cmake)

# add_long_test(NAME COMMAND...): only scripts/test --long runs it.
function(add_long_test name)
  add_test(NAME long/${name} CONFIGURATIONS long COMMAND ${ARGN})
  set_tests_properties(long/${name} PROPERTIES LABELS long TIMEOUT 14400 ENVIRONMENT
                       "${program_environment};PYTHONPATH=${PROJECT_BINARY_DIR}/python")
endfunction()

# A run fails if it misses an accuracy that it asks for.
file(GLOB_RECURSE examples CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
     ${PROJECT_SOURCE_DIR}/prm/*.prm)
foreach(example ${examples})
  add_long_test(${example} surflow_program ${PROJECT_SOURCE_DIR}/${example}
                --set Output/Directory=${CMAKE_CURRENT_BINARY_DIR}/${example}
                --set Output/Resume=false --set "Output/Keep older results=false")
endforeach()

set(python ${SURFLOW_PYTHON} -B)
set(tests ${PROJECT_SOURCE_DIR}/tests)
add_long_test(runs test_runs --gtest_filter=Long.*)
add_long_test(accuracy ${python} ${tests}/accuracy/study.py $<TARGET_FILE:surflow_program>)
add_long_test(accuracy_in_time ${python} ${tests}/accuracy/time_study.py $<TARGET_FILE:surflow_program>)
add_long_test(stacks ${python} ${tests}/python/stack_study.py)
add_long_test(lose_nothing ${CMAKE_COMMAND} -E env SEEDS=30
              ${python} ${tests}/program/test_lose_nothing.py RandomCommands)
