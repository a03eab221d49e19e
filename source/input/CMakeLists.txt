surflow_module(input PUBLIC surflow_physics PRIVATE surflow_deal_ii)

if(TARGET test_input)
  target_compile_definitions(test_input PRIVATE SURFLOW_DOC_DIRECTORY="${PROJECT_SOURCE_DIR}/doc")
endif()
