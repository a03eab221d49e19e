find_package(nlohmann_json 3.9 REQUIRED)
surflow_module(output PUBLIC surflow_base PRIVATE nlohmann_json::nlohmann_json surflow_deal_ii)
# The build id tells whether an interrupted study was started by this very program.
target_link_options(surflow_output INTERFACE LINKER:--build-id)

if(TARGET test_output)
  find_package(VTK REQUIRED QUIET COMPONENTS CommonCore CommonDataModel IOXML)
  target_include_directories(test_output PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(test_output PRIVATE VTK::CommonCore VTK::CommonDataModel VTK::IOXML)
  add_test(NAME unit/output.mpirun=3
           COMMAND ${MPIEXEC_EXECUTABLE} -n 3 $<TARGET_FILE:test_output> --gtest_filter=Parallel*)
  set_tests_properties(unit/output unit/output.mpirun=3 PROPERTIES ENVIRONMENT "${mpi_environment}")
endif()

