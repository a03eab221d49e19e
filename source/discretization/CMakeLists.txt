surflow_module(discretization PUBLIC surflow_mesh_generation PRIVATE surflow_deal_ii)
if(TARGET test_discretization)
  target_link_libraries(test_discretization PRIVATE surflow_deal_ii)
endif()
