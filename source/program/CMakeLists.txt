# The installed library shows only what this folder defines.
add_library(surflow SHARED library.cc command.cc)
target_include_directories(surflow PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(surflow PRIVATE surflow_study)
target_link_options(surflow PRIVATE LINKER:--exclude-libs,ALL)

add_executable(surflow_program main.cc)
set_target_properties(surflow_program PROPERTIES OUTPUT_NAME surflow)
add_dependencies(surflow_program surflow)
target_include_directories(surflow_program PRIVATE ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(surflow_program PRIVATE ${CMAKE_DL_LIBS})

# See main.cc. MPI comes before all others, so that they agree on its variables.
target_link_libraries(surflow_program PRIVATE -Wl,--no-as-needed MPI::MPI_CXX -Wl,--as-needed)
set(load_first "")
surflow_linked_files(deal_ii_libraries ${deal_ii_target})
foreach(name TKBO TKSTEP TKDESTEP gmsh assimp trilinos_ml)
  foreach(library ${deal_ii_libraries})
    if(library MATCHES "/lib${name}\\.so")
      file(REAL_PATH ${library} library)
      string(APPEND load_first "\"${library}\",")
    endif()
  endforeach()
endforeach()
target_compile_definitions(surflow_program PRIVATE SURFLOW_LOAD_FIRST=${load_first}
                           SURFLOW_LIBRARY="$<TARGET_SONAME_FILE_NAME:surflow>")
set_target_properties(surflow_program PROPERTIES BUILD_RPATH $<TARGET_FILE_DIR:surflow>)
