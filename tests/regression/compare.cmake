# Runs PRM with COMMAND in WORK and compares results.csv with EXPECTED. Columns that depend on the
# machine or the ranks are left out. After a deliberate change, copy WORK/output over EXPECTED.

file(REMOVE_RECURSE ${WORK})
file(MAKE_DIRECTORY ${WORK})
execute_process(COMMAND ${COMMAND} ${PRM} --set Output/Directory=results WORKING_DIRECTORY ${WORK}
                COMMAND_ERROR_IS_FATAL ANY)

file(STRINGS ${WORK}/results/results.csv rows)
list(POP_FRONT rows header)
string(REPLACE "," ";" names ${header})
set(text "")
foreach(row ${rows})
  string(REPLACE "," ";" values ${row})
  foreach(name value IN ZIP_LISTS names values)
    if(NOT name MATCHES "^(seconds_|peak_memory|iterations|residual|order_)" AND NOT value STREQUAL "nan")
      string(APPEND text "${name} ${value}\n")
    endif()
  endforeach()
  string(APPEND text "\n")
endforeach()
file(WRITE ${WORK}/output ${text})

# Relative only: an absolute tolerance would let small errors double unseen.
execute_process(COMMAND numdiff --relative-tolerance 1e-4 ${EXPECTED} ${WORK}/output
                COMMAND_ERROR_IS_FATAL ANY)
