surflow_module(geometry PUBLIC surflow_base surflow_formula)
include(from_file/libraries.cmake)
