add_library(surflow_reader OBJECT main.cc text.cc)
target_include_directories(surflow_reader PUBLIC ${PROJECT_SOURCE_DIR}/include)

add_executable(surflow-read formats.cc polygon_formats.cc vtk_formats.cc image_formats.cc tiff.cc)
target_include_directories(surflow-read SYSTEM PRIVATE ${CGAL_INCLUDE_DIR} ${TEEM_INCLUDE_DIR})
# CGAL's readers report some faults only through its assertions, which CGAL_DEBUG keeps.
target_compile_definitions(surflow-read PRIVATE CGAL_DEBUG CGAL_DISABLE_GMP)
target_link_libraries(surflow-read PRIVATE surflow_reader VTK::CommonCore VTK::CommonDataModel
                      VTK::IOLegacy VTK::IOXML VTK::metaio TIFF::TIFF ${TEEM_LIBRARY})

# Gmsh takes ten times as long to load as all the others together.
add_executable(surflow-read-gmsh gmsh.cc)
target_include_directories(surflow-read-gmsh SYSTEM PRIVATE ${GMSH_INCLUDE_DIR})
target_link_libraries(surflow-read-gmsh PRIVATE surflow_reader ${GMSH_LIBRARY})
