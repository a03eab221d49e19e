surflow_module(analysis PUBLIC surflow_flow)
