# Installs into a scratch folder, moves it, and uses the programs and the library from there.
set(scratch "${BUILD}/tests/install")
set(prefix "${scratch}/moved prefix")
file(REMOVE_RECURSE "${scratch}")
file(MAKE_DIRECTORY "${scratch}")

function(run)
  execute_process(COMMAND ${ARGV} WORKING_DIRECTORY "${scratch}" COMMAND_ERROR_IS_FATAL ANY)
endfunction()

run(${CMAKE_COMMAND} --install "${BUILD}" --prefix "${scratch}/prefix")
file(RENAME "${scratch}/prefix" "${prefix}")
set(example "${prefix}/share/surflow/linking")

run("${prefix}/bin/surflow" "${example}/rotation.prm")
run("${prefix}/bin/surflow-plot" output/rotation)
run("${prefix}/bin/surflow-mesh" "${example}/rotation.prm" sphere.msh)
foreach(file output/rotation/pictures/flow.png sphere.msh "moved prefix/share/doc/surflow/LICENSE")
  if(NOT EXISTS "${scratch}/${file}")
    message(FATAL_ERROR "${file} is missing.")
  endif()
endforeach()

run(${CMAKE_COMMAND} -S "${example}" -B example -G "${GENERATOR}" "-DCMAKE_PREFIX_PATH=${prefix}"
    "-DCMAKE_CXX_COMPILER=${COMPILER}")
run(${CMAKE_COMMAND} --build example)
run("${scratch}/example/friction_study" "${example}/rotation.prm")
