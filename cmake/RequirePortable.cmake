# Read by cpack before it packs.
if(CPACK_SURFLOW_NATIVE)
  message(FATAL_ERROR "This build uses -march=native and would crash on other processors. "
                      "Make the package from a build with -DSURFLOW_NATIVE=OFF.")
endif()
