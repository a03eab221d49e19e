# Enables C and C++. Sets install_command, which installs all that a build needs on Debian.

file(STRINGS ${PROJECT_SOURCE_DIR}/scripts/packages.txt packages REGEX "^[^# ]+ +build$")
list(TRANSFORM packages REPLACE " .*" "")
list(JOIN packages " " packages)
set(install_command "sudo apt-get install --no-install-recommends ${packages}")

# No script has installed anything before pip builds.
if(SKBUILD)
  if(NOT SKBUILD_PROJECT_VERSION VERSION_EQUAL PROJECT_VERSION)
    message(FATAL_ERROR "pyproject.toml and CMakeLists.txt must give the same version.")
  endif()
  set(ENV{CXX} ${SURFLOW_COMPILER})
  include(CheckLanguage)
  check_language(CXX)
  if(NOT CMAKE_CXX_COMPILER)
    message(FATAL_ERROR "surflow needs a C++ compiler and some libraries. On Debian 12 or 13, run:\n"
                        "  ${install_command}\n")
  endif()
endif()
enable_language(C CXX)
