# Runs PRM with COMMAND in WORK and compares results.csv with EXPECTED. Columns that EXPECTED lacks
# are left out, like those that depend on the machine or the ranks. After a deliberate change, or to
# make a new test, empty EXPECTED and copy WORK/output over it.

file(REMOVE_RECURSE ${WORK})
file(MAKE_DIRECTORY ${WORK})
execute_process(COMMAND ${COMMAND} ${PRM} --set Output/Directory=results WORKING_DIRECTORY ${WORK}
                COMMAND_ERROR_IS_FATAL ANY)

file(STRINGS ${WORK}/results/results.csv rows)
list(POP_FRONT rows header)
string(REPLACE "," ";" names ${header})
set(text "")
file(READ ${EXPECTED} expected)
foreach(row ${rows})
  string(REPLACE "," ";" values ${row})
  foreach(name value IN ZIP_LISTS names values)
    if(NOT name MATCHES "^(seconds_|peak_memory|iterations|residual|order_)" AND NOT value STREQUAL "nan"
       AND (expected STREQUAL "" OR expected MATCHES "(^|\n)${name} "))
      string(APPEND text "${name} ${value}\n")
    endif()
  endforeach()
  string(APPEND text "\n")
endforeach()
file(WRITE ${WORK}/output ${text})

# Relative only: an absolute tolerance would let small errors double unseen.
execute_process(COMMAND numdiff --relative-tolerance 1e-4 ${EXPECTED} ${WORK}/output
                COMMAND_ERROR_IS_FATAL ANY)
