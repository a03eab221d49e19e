#pragma once

/// The whole program `surflow`. Returns its exit status.
extern "C" int surflow_command(int argc, const char *const *argv);
