# Finds all that surflow needs, and names everything that is missing in one message.

set(missing "")
macro(lacks what)
  string(APPEND missing "  - ${what}\n")
endmacro()
# need(WHAT VARIABLE...): the variables are the results of a search for it.
macro(need what)
  foreach(variable ${ARGN})
    if(NOT ${variable})
      lacks("${what}")
      break()
    endif()
  endforeach()
endmacro()

include(DealII)

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI QUIET COMPONENTS CXX)
need("MPI (libopenmpi-dev, openmpi-bin)" MPI_CXX_FOUND MPIEXEC_EXECUTABLE)

find_package(LAPACK QUIET)
need("LAPACK (libopenblas-dev)" LAPACK_FOUND)

find_path(CHOLMOD_INCLUDE_DIR cholmod.h PATH_SUFFIXES suitesparse)
find_library(CHOLMOD_LIBRARY cholmod)
need("CHOLMOD (libsuitesparse-dev)" CHOLMOD_INCLUDE_DIR CHOLMOD_LIBRARY)

find_path(MUMPS_INCLUDE_DIR dmumps_c.h PATH_SUFFIXES mumps MUMPS)
find_library(MUMPS_LIBRARY dmumps)
need("MUMPS (libmumps-dev)" MUMPS_INCLUDE_DIR MUMPS_LIBRARY)

find_package(nlohmann_json 3.9 QUIET)
need("nlohmann/json 3.9 or later (nlohmann-json3-dev)" nlohmann_json_FOUND)

find_package(VTK 9 QUIET COMPONENTS CommonCore CommonDataModel FiltersCore
                                   ImagingMorphological IOLegacy IOXML metaio)
need("VTK 9 (libvtk9-dev)" VTK_FOUND)

find_path(CGAL_INCLUDE_DIR CGAL/IO/OFF.h)
need("CGAL 5.3 or later (libcgal-dev)" CGAL_INCLUDE_DIR)

find_package(TIFF QUIET)
need("LibTIFF (libtiff-dev)" TIFF_FOUND)

find_path(TEEM_INCLUDE_DIR teem/nrrd.h)
find_library(TEEM_LIBRARY teem)
need("Teem (libteem-dev)" TEEM_INCLUDE_DIR TEEM_LIBRARY)

find_path(GMSH_INCLUDE_DIR gmsh.h)
find_library(GMSH_LIBRARY gmsh)
need("Gmsh's library (libgmsh-dev)" GMSH_INCLUDE_DIR GMSH_LIBRARY)

# The python3 on the PATH may be another one, without the system's packages.
set(SURFLOW_PYTHON /usr/bin/python3 CACHE FILEPATH "A Python with NumPy, SciPy and Matplotlib")
foreach(module numpy scipy matplotlib)
  execute_process(COMMAND ${SURFLOW_PYTHON} -c "import ${module}" RESULT_VARIABLE status
                  OUTPUT_QUIET ERROR_QUIET)
  set(what "${module} in ${SURFLOW_PYTHON} (python3-${module}, or set SURFLOW_PYTHON)")
  if(NOT status EQUAL 0 AND SURFLOW_TESTS)
    lacks("for pictures and tests: ${what}")
  elseif(NOT status EQUAL 0 AND NOT SKBUILD)
    message(WARNING "surflow-plot will not run without ${what}.")
  endif()
endforeach()

if(SURFLOW_TESTS OR SKBUILD)
  if(NOT SKBUILD)
    set(Python_EXECUTABLE ${SURFLOW_PYTHON})
  endif()
  find_package(Python 3.11 QUIET COMPONENTS Interpreter Development.Module)
  need("for Python and its tests: Python 3.11 or later with its headers (python3-dev)" Python_FOUND)
  if(Python_FOUND)
    find_package(pybind11 2.10 QUIET CONFIG)
    need("for Python and its tests: pybind11 (pybind11-dev)" pybind11_FOUND)
  endif()
endif()

if(SURFLOW_TESTS)
  find_package(GTest QUIET)
  if(NOT TARGET GTest::gmock)
    lacks("for tests: GoogleTest with GoogleMock (libgtest-dev, libgmock-dev)")
  endif()
  find_path(MUPARSER_INCLUDE_DIR muParser.h)
  find_library(MUPARSER_LIBRARY muparser)
  need("for tests: muParser (libmuparser-dev)" MUPARSER_INCLUDE_DIR MUPARSER_LIBRARY)
  find_program(NUMDIFF_PROGRAM numdiff)
  need("for tests: numdiff (numdiff)" NUMDIFF_PROGRAM)

  # deal.II's macro Assert would replace GoogleMock's function of that name.
  set(gmock_before_deal_ii -include gmock/gmock.h)

  enable_testing()
  # Tests may run as root, and on more ranks than cores, which Open MPI 4 and 5 allow differently.
  set(mpi_environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_pml=ob1
                      OMPI_MCA_btl=self,vader OMPI_MCA_orte_execute_quiet=1
                      OMPI_MCA_rmaps_base_oversubscribe=1
                      PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe)
endif()

if(missing)
  string(CONCAT advice "On Debian 12 or 13, this installs them:\n  ${install_command}\n"
                "Add the prefixes of your own installations to CMAKE_PREFIX_PATH.")
  if(missing MATCHES "tests: " AND NOT SKBUILD)
    string(APPEND advice " With -DSURFLOW_TESTS=OFF, what is marked for tests is not required.")
  endif()
  message(FATAL_ERROR "surflow cannot be built without these (Debian's packages in brackets):\n"
                      "${missing}${advice}")
endif()

# Every module that uses MUMPS uses deal.II too.
target_include_directories(surflow_deal_ii SYSTEM INTERFACE ${MUMPS_INCLUDE_DIR})
