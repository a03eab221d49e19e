surflow_module(system PUBLIC surflow_flow)
