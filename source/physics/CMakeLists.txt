surflow_module(physics PUBLIC surflow_formula)
