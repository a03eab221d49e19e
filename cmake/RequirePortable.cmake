# Read by cpack before it packs.
if(CPACK_SURFLOW_INSTRUCTIONS)
  message(FATAL_ERROR "This build uses -march=${CPACK_SURFLOW_INSTRUCTIONS} and would crash on "
                      "other processors. Make the package with scripts/package.")
endif()
