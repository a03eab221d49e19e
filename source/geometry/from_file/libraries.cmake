# The libraries for file formats are linked to the programs in reader/, and not to surflow.
get_target_property(geometry_sources surflow_geometry SOURCES)
list(FILTER geometry_sources EXCLUDE REGEX "from_file/reader/")
set_target_properties(surflow_geometry PROPERTIES SOURCES "${geometry_sources}")

include(GNUInstallDirs)
add_subdirectory(${CMAKE_CURRENT_LIST_DIR}/reader reader)
add_dependencies(surflow_geometry surflow-read surflow-read-gmsh)
install(TARGETS surflow-read surflow-read-gmsh DESTINATION ${CMAKE_INSTALL_LIBEXECDIR}/surflow)

set(installed_readers ${CMAKE_INSTALL_FULL_LIBEXECDIR}/surflow)
file(RELATIVE_PATH readers_from_programs ${CMAKE_INSTALL_FULL_BINDIR} ${installed_readers})
set_property(
  SOURCE ${CMAKE_CURRENT_LIST_DIR}/read_file.cc
  PROPERTY COMPILE_DEFINITIONS SURFLOW_READERS_BUILT="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}"
           SURFLOW_READERS_INSTALLED="${installed_readers}"
           SURFLOW_READERS_FROM_PROGRAMS="${readers_from_programs}")
