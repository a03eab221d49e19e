set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(deal.II 9.4 REQUIRED)
foreach(feature MPI P4EST TRILINOS)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR "surflow needs a deal.II that was built with ${feature}.")
  endif()
endforeach()

# deal.II's own target macro would also replace our compiler flags.
add_library(surflow_deal_ii INTERFACE)
target_include_directories(surflow_deal_ii SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
target_compile_definitions(surflow_deal_ii INTERFACE ${DEAL_II_USER_DEFINITIONS})
if(SURFLOW_DEAL_II_DEBUG)
  target_compile_definitions(surflow_deal_ii INTERFACE DEBUG)
  target_link_libraries(surflow_deal_ii INTERFACE ${DEAL_II_LIBRARIES_DEBUG})
else()
  target_link_libraries(surflow_deal_ii INTERFACE ${DEAL_II_LIBRARIES_RELEASE})
endif()
target_link_libraries(surflow_deal_ii INTERFACE MPI::MPI_CXX)

if(SURFLOW_TESTS)
  find_package(GTest REQUIRED)
  enable_testing()
  # Tests may run as root, and on more ranks than cores.
  set(mpi_environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
                      OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_pml=ob1)
endif()
