surflow_module(driver PUBLIC surflow_analysis surflow_output surflow_input
               PRIVATE surflow_deal_ii ${CMAKE_DL_LIBS})
target_compile_definitions(surflow_driver PRIVATE SURFLOW_VERSION="${PROJECT_VERSION}")

# The installed library shows only what programs/ defines.
add_library(surflow SHARED programs/library.cc programs/command.cc)
target_include_directories(surflow PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(surflow PRIVATE surflow_driver)
target_link_options(surflow PRIVATE LINKER:--exclude-libs,ALL)

add_executable(surflow_program programs/main.cc)
set_target_properties(surflow_program PROPERTIES OUTPUT_NAME surflow)
target_link_libraries(surflow_program PRIVATE surflow)
