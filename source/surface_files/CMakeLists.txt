surflow_module(surface_files PUBLIC surflow_geometry PRIVATE ${CMAKE_DL_LIBS})

# The libraries for files, meshes and images are linked to programs/, and not to surflow.
include(GNUInstallDirs)
add_subdirectory(programs)
if(TARGET test_surface_files)
  add_dependencies(test_surface_files surflow-read surflow-read-gmsh)
endif()
install(TARGETS surflow-read surflow-read-gmsh DESTINATION ${CMAKE_INSTALL_LIBEXECDIR}/surflow)

set(installed_readers ${CMAKE_INSTALL_FULL_LIBEXECDIR}/surflow)
file(RELATIVE_PATH readers_from_programs ${CMAKE_INSTALL_FULL_BINDIR} ${installed_readers})
set_property(
  SOURCE helper.cc
  PROPERTY COMPILE_DEFINITIONS SURFLOW_READERS_BUILT="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}"
           SURFLOW_READERS_INSTALLED="${installed_readers}"
           SURFLOW_READERS_FROM_PROGRAMS="${readers_from_programs}")
