find_package(LAPACK REQUIRED)
surflow_module(flow PUBLIC surflow_formulation PRIVATE LAPACK::LAPACK)
