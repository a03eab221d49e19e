surflow_module(evolution PUBLIC surflow_system)
