surflow_module(formula PUBLIC surflow_base)

# Loops with a choice in them become SIMD code only if arithmetic is known not to trap.
set_source_files_properties(tape_run.cc PROPERTIES COMPILE_OPTIONS
                                                   "-fopenmp-simd;-fno-trapping-math")

if(TARGET test_formula)
  # muParser is the independent reference for values.
  target_include_directories(test_formula SYSTEM PRIVATE ${MUPARSER_INCLUDE_DIR})
  target_link_libraries(test_formula PRIVATE ${MUPARSER_LIBRARY})
endif()
