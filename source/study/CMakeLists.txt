surflow_module(study PUBLIC surflow_simulation)
