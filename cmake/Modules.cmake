# surflow_module(NAME [PUBLIC libraries...] [PRIVATE libraries...])
#
# Builds the .cc files below the current folder, programs/ aside, into the library surflow_NAME,
# and those in tests/unit/NAME into the GoogleTest program test_NAME.
function(surflow_module name)
  cmake_parse_arguments(LINK "" "" "PUBLIC;PRIVATE" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cc)
  list(FILTER sources EXCLUDE REGEX "^programs/")
  add_library(surflow_${name} STATIC ${sources})
  target_include_directories(surflow_${name} PUBLIC ${PROJECT_SOURCE_DIR}/include)
  target_link_libraries(surflow_${name} PUBLIC ${LINK_PUBLIC} PRIVATE ${LINK_PRIVATE})

  file(GLOB tests CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tests/unit/${name}/*.cc)
  if(SURFLOW_TESTS AND tests)
    add_executable(test_${name} ${tests})
    set_target_properties(test_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY
                                                  ${PROJECT_BINARY_DIR}/tests)
    target_link_libraries(test_${name} PRIVATE surflow_${name} GTest::gmock_main)
    add_test(NAME unit/${name} COMMAND test_${name})
  endif()
endfunction()
