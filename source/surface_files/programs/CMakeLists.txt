find_package(VTK 9 REQUIRED COMPONENTS CommonCore CommonDataModel IOLegacy IOXML metaio)
find_package(TIFF REQUIRED)
find_path(CGAL_HEADERS CGAL/IO/OFF.h REQUIRED)
find_library(TEEM_LIBRARY teem REQUIRED)
find_library(GMSH_LIBRARY gmsh REQUIRED)

add_library(surflow_reader OBJECT main.cc text.cc)
target_include_directories(surflow_reader PUBLIC ${PROJECT_SOURCE_DIR}/include)

add_executable(surflow-read formats.cc polygon_formats.cc vtk_formats.cc image_formats.cc tiff.cc)
target_include_directories(surflow-read SYSTEM PRIVATE ${CGAL_HEADERS})
# CGAL's readers report some faults only through its assertions, which CGAL_DEBUG keeps.
target_compile_definitions(surflow-read PRIVATE CGAL_DEBUG CGAL_DISABLE_GMP)
target_link_libraries(surflow-read PRIVATE surflow_reader ${VTK_LIBRARIES} TIFF::TIFF
                                           ${TEEM_LIBRARY})

# Gmsh takes ten times as long to load as all the others together.
add_executable(surflow-read-gmsh gmsh.cc)
target_link_libraries(surflow-read-gmsh PRIVATE surflow_reader ${GMSH_LIBRARY})
