surflow_module(base PUBLIC MPI::MPI_CXX)
