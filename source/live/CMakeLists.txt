surflow_module(live PUBLIC surflow_study)
