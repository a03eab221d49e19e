find_path(CHOLMOD_INCLUDE_DIR cholmod.h PATH_SUFFIXES suitesparse REQUIRED)
find_library(CHOLMOD_LIBRARY cholmod REQUIRED)
find_library(MUMPS_LIBRARY dmumps REQUIRED)

surflow_module(solver PUBLIC surflow_discretization
               PRIVATE ${CHOLMOD_LIBRARY} ${MUMPS_LIBRARY})
target_include_directories(surflow_solver SYSTEM PRIVATE ${CHOLMOD_INCLUDE_DIR})

if(TARGET test_solver)
  target_compile_options(test_solver PRIVATE ${gmock_before_deal_ii})
endif()
