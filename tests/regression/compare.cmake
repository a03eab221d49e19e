# Runs PRM with COMMAND in WORK, and compares results.csv and the histories with EXPECTED. All columns
# count, but for those that depend on the machine or the ranks. After a deliberate change, or to make a
# new test, copy WORK/output over EXPECTED.

file(REMOVE_RECURSE ${WORK})
file(MAKE_DIRECTORY ${WORK})
execute_process(COMMAND ${COMMAND} ${PRM} --set Output/Directory=results WORKING_DIRECTORY ${WORK}
                COMMAND_ERROR_IS_FATAL ANY)

file(GLOB histories ${WORK}/results/history/*.csv)
set(text "")
foreach(table ${WORK}/results/results.csv ${histories})
  file(STRINGS ${table} rows)
  list(POP_FRONT rows header)
  string(REPLACE "," ";" names ${header})
  foreach(row ${rows})
    string(REPLACE "," ";" values ${row})
    foreach(name value IN ZIP_LISTS names values)
      if(NOT name MATCHES "^(seconds_|peak_memory|iterations|residual|order_)" AND NOT value STREQUAL "nan")
        string(APPEND text "${name} ${value}\n")
      endif()
    endforeach()
    string(APPEND text "\n")
  endforeach()
endforeach()
file(WRITE ${WORK}/output ${text})

# A step in time is solved only to a thousandth of its change.
set(tolerance 1e-4)
if(histories)
  set(tolerance 1e-3)
endif()
# The absolute tolerance is for what the solvers leave of a zero. A larger one would let small errors
# double unseen.
execute_process(COMMAND numdiff --relative-tolerance ${tolerance} --absolute-tolerance 1e-8
                        ${EXPECTED} ${WORK}/output COMMAND_ERROR_IS_FATAL ANY)
