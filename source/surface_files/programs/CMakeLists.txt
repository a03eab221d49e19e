add_library(surflow_helper OBJECT main.cc formats/curved_cells.cc formats/text.cc)
target_link_libraries(surflow_helper PUBLIC surflow_base)

file(GLOB sources CONFIGURE_DEPENDS formats/*.cc shape/*.cc)
list(FILTER sources EXCLUDE REGEX "/(curved_cells|gmsh|text)\\.cc$")
add_executable(surflow-read serve.cc mesh_data.cc ${sources})
target_include_directories(surflow-read SYSTEM PRIVATE ${CGAL_INCLUDE_DIR} ${TEEM_INCLUDE_DIR})
target_compile_definitions(surflow-read PRIVATE CGAL_DISABLE_GMP)
# CGAL's readers report some faults only through its assertions, which CGAL_DEBUG keeps.
set_property(SOURCE formats/polygon_formats.cc PROPERTY COMPILE_DEFINITIONS CGAL_DEBUG)
# GCC 14 sees a false overrun in the vectors of CGAL's search for duplicates.
set_property(SOURCE shape/soup.cc PROPERTY COMPILE_OPTIONS -Wno-array-bounds)
target_link_libraries(
  surflow-read
  PRIVATE surflow_helper surflow_surface_files nlohmann_json::nlohmann_json VTK::CommonCore
          VTK::CommonDataModel VTK::FiltersCore VTK::ImagingMorphological
          VTK::IOLegacy VTK::IOXML VTK::metaio TIFF::TIFF ${TEEM_LIBRARY})

# Gmsh takes ten times as long to load as all the others together.
add_executable(surflow-read-gmsh formats/gmsh.cc)
target_include_directories(surflow-read-gmsh SYSTEM PRIVATE ${GMSH_INCLUDE_DIR})
target_link_libraries(surflow-read-gmsh PRIVATE surflow_helper ${GMSH_LIBRARY})
