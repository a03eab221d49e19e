# The target surflow_programs, installation, the CMake package and the Debian package.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# The compiled programs are the executables of these two folders that are not tests.
set(programs)
foreach(folder mesh_generation source/program)
  if(EXISTS ${PROJECT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    get_directory_property(targets DIRECTORY ${folder} BUILDSYSTEM_TARGETS)
    foreach(target ${targets})
      get_target_property(type ${target} TYPE)
      if(type STREQUAL "EXECUTABLE" AND target MATCHES "^surflow")
        list(APPEND programs ${target})
      endif()
    endforeach()
  endif()
endforeach()
add_custom_target(surflow_programs DEPENDS ${programs} surflow-read surflow-read-gmsh)

if(NOT TARGET surflow)
  return()
endif()

file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(surflow ${programs} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
set_target_properties(${programs} PROPERTIES INSTALL_RPATH "$ORIGIN/${bin_to_lib}")
set_target_properties(surflow PROPERTIES VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
install(TARGETS surflow ${programs})
# glibc's loader looks in these folders first, if the processor has their instructions.
foreach(folder ${SURFLOW_WIDE_BUILDS})
  cmake_path(GET folder FILENAME level)
  install(FILES ${folder}/source/program/$<TARGET_FILE_NAME:surflow>
          RENAME $<TARGET_SONAME_FILE_NAME:surflow>
          DESTINATION ${CMAKE_INSTALL_LIBDIR}/glibc-hwcaps/${level})
endforeach()
foreach(header surflow.h output/run_result.h base/errors.h)
  cmake_path(GET header PARENT_PATH folder)
  install(FILES include/surflow/${header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/surflow/${folder})
endforeach()
install(DIRECTORY prm tests/linking DESTINATION ${CMAKE_INSTALL_DATADIR}/surflow)
install(DIRECTORY doc TYPE DOC)
install(FILES README.md CHANGELOG.md LICENSE TYPE DOC)

# Written by hand rather than exported: the installed headers need none of our dependencies.
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/surflow)
configure_package_config_file(cmake/surflowConfig.cmake.in package/surflowConfig.cmake
                              INSTALL_DESTINATION ${package_folder}
                              PATH_VARS CMAKE_INSTALL_INCLUDEDIR CMAKE_INSTALL_LIBDIR)
write_basic_package_version_file(package/surflowConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(DIRECTORY ${PROJECT_BINARY_DIR}/package/ DESTINATION ${package_folder})

if(SURFLOW_TESTS)
  add_test(NAME install
           COMMAND ${CMAKE_COMMAND} -DBUILD=${PROJECT_BINARY_DIR} -DGENERATOR=${CMAKE_GENERATOR}
                   -DCOMPILER=${CMAKE_CXX_COMPILER} -P ${PROJECT_SOURCE_DIR}/tests/install.cmake)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The surflow developers")
set(CPACK_PACKAGE_DESCRIPTION
    "Solves the Stokes and Navier-Stokes equations on surfaces given as formulas,
meshes or images, by surface and trace finite elements of high order.")
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
# dpkg-shlibdeps finds the libraries. These are what it cannot see.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "libopenblas0, openmpi-bin, python3, python3-matplotlib, python3-numpy, python3-scipy")
set(CPACK_SURFLOW_INSTRUCTIONS ${SURFLOW_INSTRUCTIONS})
set(CPACK_PROJECT_CONFIG_FILE ${PROJECT_SOURCE_DIR}/cmake/RequirePortable.cmake)
set(CPACK_VERBATIM_VARIABLES ON)
include(CPack)
