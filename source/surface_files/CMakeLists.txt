surflow_module(surface_files PUBLIC surflow_geometry)

# The libraries for file formats are linked to the readers in programs/, and not to surflow.
include(GNUInstallDirs)
add_subdirectory(programs)
add_dependencies(surflow_surface_files surflow-read surflow-read-gmsh)
install(TARGETS surflow-read surflow-read-gmsh DESTINATION ${CMAKE_INSTALL_LIBEXECDIR}/surflow)

set(installed_readers ${CMAKE_INSTALL_FULL_LIBEXECDIR}/surflow)
file(RELATIVE_PATH readers_from_programs ${CMAKE_INSTALL_FULL_BINDIR} ${installed_readers})
set_property(
  SOURCE read_file.cc
  PROPERTY COMPILE_DEFINITIONS SURFLOW_READERS_BUILT="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}"
           SURFLOW_READERS_INSTALLED="${installed_readers}"
           SURFLOW_READERS_FROM_PROGRAMS="${readers_from_programs}")
