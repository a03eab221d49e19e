surflow_module(process PUBLIC surflow_base PRIVATE surflow_deal_ii ${CMAKE_DL_LIBS})
target_compile_definitions(surflow_process PRIVATE SURFLOW_VERSION="${PROJECT_VERSION}")
