surflow_module(mesh_generation PUBLIC surflow_surface_files)
target_include_directories(surflow_mesh_generation PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/include)

add_executable(surflow-mesh programs/surflow_mesh.cc programs/mesh_file.cc)
target_link_libraries(surflow-mesh PRIVATE surflow_mesh_generation surflow_input VTK::CommonCore
                                           VTK::CommonDataModel VTK::IOXML)

if(TARGET test_mesh_generation)
  add_dependencies(test_mesh_generation surflow-mesh surflow-read surflow-read-gmsh)
  target_compile_definitions(test_mesh_generation
                             PRIVATE SURFLOW_MESH_PROGRAM="$<TARGET_FILE:surflow-mesh>"
                                     SURFLOW_TEST_FILES="${PROJECT_SOURCE_DIR}/tests/files")
endif()
