include(GNUInstallDirs)
# The python3 on the PATH may be another one, without the system's packages.
set(SURFLOW_PYTHON /usr/bin/python3 CACHE FILEPATH "A Python with NumPy, SciPy and Matplotlib")

set(package_folder ${CMAKE_CURRENT_SOURCE_DIR})
configure_file(surflow-plot.in ${PROJECT_BINARY_DIR}/surflow-plot @ONLY)

file(RELATIVE_PATH package_folder ${CMAKE_INSTALL_FULL_BINDIR}
     ${CMAKE_INSTALL_FULL_DATADIR}/surflow/python)
configure_file(surflow-plot.in surflow-plot @ONLY)
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/surflow-plot TYPE BIN)
install(DIRECTORY surflow_plot DESTINATION ${CMAKE_INSTALL_DATADIR}/surflow/python
        PATTERN __pycache__ EXCLUDE)

if(SURFLOW_TESTS)
  add_test(NAME plot COMMAND ${SURFLOW_PYTHON} -B -s -m unittest
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/tests/plot)
  set_tests_properties(plot PROPERTIES ENVIRONMENT
                       "PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR};SURFLOW_BUILD=${PROJECT_BINARY_DIR}")
endif()
