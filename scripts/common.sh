# shellcheck shell=bash
# What the scripts share. Their own messages go to standard error.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
build=$root/build

fail() {
  echo "$*" >&2
  exit 1
}

# cached NAME: the value of a CMake variable in the build folder, if there is one.
cached() {
  sed -n "s/^$1:[A-Z]*=//p" "$build/CMakeCache.txt" 2>/dev/null || true
}

# install_packages PURPOSE: installs what is missing of that part of packages.txt.
install_packages() {
  local wanted missing elevate=()
  mapfile -t wanted < <(awk -v purpose="$1" '!/^#/ && $2 == purpose { print $1 }' \
    "$root/scripts/packages.txt")
  # Other systems are left to CMake, which names what it cannot find.
  command -v dpkg-query >/dev/null || return 0
  mapfile -t missing < <(printf '%s\n' "${wanted[@]}" | grep -vxFf <(
    dpkg-query --show --showformat '${Package} ${db:Status-Status}\n' "${wanted[@]}" 2>/dev/null |
      sed -n 's/ installed$//p'
  ))
  ((${#missing[@]})) || return 0

  echo "Installing packages: ${missing[*]}" >&2
  if ((EUID != 0)); then
    command -v sudo >/dev/null ||
      fail "There is no sudo. As root, run: apt-get update && apt-get install ${missing[*]}"
    elevate=(sudo)
  fi
  local apt=("${elevate[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300)
  # One unreachable source need not matter.
  "${apt[@]}" update >&2 || true
  "${apt[@]}" install --yes --no-install-recommends "${missing[@]}" >&2 ||
    fail "The packages could not be installed. See doc/install.md for the systems that have them."
}

# install_libraries [CMAKE_OPTION...]: apt's would clash with those of a deal.II of the user's own.
install_libraries() {
  local own=${DEAL_II_DIR:-$(cached DEAL_II_DIR)} option
  for option; do
    [[ ! $option =~ ^(-D)?DEAL_II_DIR(:[A-Z]+)?= ]] || own=${option#*=}
  done
  [[ -n $own ]] || install_packages build
}

# The physical cores that this process may use, or fewer if a container's quota says so.
count_cores() {
  local ranges range cpu cores quota period
  IFS=, read -ra ranges < <(awk '/^Cpus_allowed_list/ { print $2 }' /proc/self/status)
  cores=$(for range in "${ranges[@]}"; do
    for ((cpu = ${range%-*}; cpu <= ${range#*-}; ++cpu)); do
      cat "/sys/devices/system/cpu/cpu$cpu/topology/thread_siblings_list" 2>/dev/null || echo "$cpu"
    done
  done | sort -u | wc -l)
  ((cores > 0)) || cores=$(nproc)

  read -r quota period <<<"$(cat /sys/fs/cgroup/{cpu.max,cpu/cpu.cfs_{quota,period}_us} 2>/dev/null | xargs)"
  if [[ $quota =~ ^[0-9]+$ ]] && ((quota < cores * period)); then
    cores=$((quota < period ? 1 : quota / period))
  fi
  echo "$cores"
}

# How many compilers fit: a file with deal.II's headers takes up to 2.5 GB.
count_jobs() {
  local bytes limit cores jobs
  bytes=$((1024 * $(awk '/^MemAvailable/ { print $2 }' /proc/meminfo)))
  limit=$(cat /sys/fs/cgroup/{memory.max,memory/memory.limit_in_bytes} 2>/dev/null || true)
  if [[ $limit =~ ^[0-9]+$ ]] && ((limit < bytes)); then bytes=$limit; fi
  cores=$(count_cores)
  jobs=$((bytes / 2500000000))
  echo $((jobs < 1 ? 1 : jobs < cores ? jobs : cores))
}

# configure [CMAKE_OPTION...]: a build folder keeps its settings unless options are given.
configure() {
  local cache=$build/CMakeCache.txt report prefix lacking=() generator=Ninja
  # A folder that was copied with its checkout would go on building the original.
  if [[ -f $cache && ! $(cached CMAKE_HOME_DIRECTORY) -ef $root ]]; then
    rm "$cache"
  fi
  if [[ -n ${DEAL_II_DIR:-} ]]; then
    prefix=$(realpath --canonicalize-missing -- "$DEAL_II_DIR")
    [[ $prefix == "$(cached DEAL_II_DIR)" ]] || set -- "-DDEAL_II_DIR=$prefix" "$@"
  fi
  if [[ ! -f $cache ]]; then
    set -- -DSURFLOW_NATIVE=ON "$@"
  elif [[ $# == 0 && (-f $build/build.ninja || -f $build/Makefile) ]]; then
    return
  fi

  command -v cmake >/dev/null || lacking+=("CMake 3.22 or later")
  command -v "${CXX:-c++}" g++ clang++ >/dev/null || lacking+=("a C++17 compiler")
  if ! command -v ninja >/dev/null; then
    generator="Unix Makefiles"
    command -v make >/dev/null || lacking+=("Ninja or Make")
  fi
  ((${#lacking[@]} == 0)) ||
    fail "surflow cannot be built without these:$(printf '\n  - %s' "${lacking[@]}")"

  echo "Configuring $build" >&2
  report=$(CMAKE_GENERATOR=$generator cmake -S "$root" -B "$build" "$@" 2>&1 >/dev/null) || {
    # Without these the next run configures again, and does not build with half the settings.
    rm -f "$build/build.ninja" "$build/Makefile"
    fail "$report"
  }
  [[ -z $report ]] || echo "$report" >&2
}

# build_target TARGET [CMAKE_OPTION...]: installs, configures and builds, silently if all is there.
build_target() {
  install_libraries "${@:2}"
  mkdir -p "$build"
  (
    exec 9<"$build"
    flock 9 || true # runs started side by side take turns
    configure "${@:2}"
    cmake --build "$build" --target "$1" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(count_jobs)}" |
      sed -uE '/Re-checking globbed|^ninja: no work to do|Built target/d' >&2
  ) || fail "The build failed."
}

# Open MPI on one machine, also as root and in a container. Settings of the user's own prevail.
# Versions 4 and 5 ignore each other's names, and 5 still knows its shared memory as vader.
use_local_mpi() {
  export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  local setting name
  for setting in \
    OMPI_MCA_{pml=ob1,btl=self\,vader,plm=isolated,ess_singleton_isolated=1} \
    OMPI_MCA_{btl_vader_single_copy_mechanism=none,odls_base_sigkill_timeout=0} \
    OMPI_MCA_{rmaps_base_oversubscribe=1,hwloc_base_binding_policy=none} \
    OMPI_MCA_{orte_execute_quiet=1,smsc=^cma} \
    PRTE_MCA_{rmaps_default_mapping_policy=:oversubscribe,hwloc_default_binding_policy=none} \
    HWLOC_COMPONENTS=-gl,-opencl {OPENBLAS,OMP}_NUM_THREADS=1; do
    name=${setting%%=*}
    export "$name=${!name:-${setting#*=}}"
  done
}
