#pragma once

#include <memory>
#include <string>

namespace surflow {

/// Starts MPI unless it runs, to be ended at exit. Without a Host, it also sets BLAS and OpenMP to
/// one thread per rank.
void start_runtime();

/// Sets BLAS, OpenMP, deal.II and TBB to one thread while it lives, since a host may share them.
class SingleThreaded {
public:
  SingleThreaded();
  SingleThreaded(const SingleThreaded &) = delete;
  SingleThreaded &operator=(const SingleThreaded &) = delete;
  ~SingleThreaded();

private:
  int openmp;
  int blas;
  unsigned deal_ii;
  std::shared_ptr<void> tbb_limit;
};

/// The versions of surflow and its libraries, a line each.
std::string version_text();

} // namespace surflow
