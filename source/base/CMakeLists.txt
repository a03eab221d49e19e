find_package(Threads REQUIRED)
surflow_module(base PUBLIC MPI::MPI_CXX PRIVATE Threads::Threads)
