find_package(LAPACK REQUIRED)
surflow_module(formulation PUBLIC surflow_model surflow_solver PRIVATE LAPACK::LAPACK)
