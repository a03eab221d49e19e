#include <surflow/base/text.h>

#include "../sections.h"
#include "../study_limits.h"

namespace surflow::input {

Section time_entries() {
  ValueType end = number(positive);
  end.description += ", or 'none'";
  return {"Time",
          {{"End", "", end,
            "Makes the run time-dependent, from t = 0 to this time. A stored run goes on to any "
            "end beyond its checkpoint."},
           {"Step", automatic, number(positive),
            "A fixed step, for a method of second order. Automatic steps follow the Tolerance, at "
            "orders up to five."},
           {"Tolerance", "1e-4", number({1e-10, 0.1}),
            "The relative error in time that automatic steps aim at, at the end of the run."},
           {"Output interval", automatic, number(positive),
            "The time between stored solutions. Automatic is a 50th of End."}}};
}

std::optional<TimeSettings> read_time(const Values &values) {
  if (!values.is_given("End"))
    for (const char *entry : {"Step", "Output interval"})
      if (values.is_given(entry))
        values.refuse(entry, "Only a time-dependent run has this. Set Time/End too.");
  if (values.is_steady())
    return {};

  const double end = values.required_number("End");
  const TimeSettings time{end, values.number("Step"), values.required_number("Tolerance"),
                          values.number("Output interval").value_or(end / 50)};
  if (time.step && end / *time.step > max_steps)
    values.refuse("Step", concat("That makes ", end / *time.step, " steps, and the limit is ",
                                 max_steps, ". Give a longer step."));
  if (end / time.output_interval > max_stored_solutions * (1 + 1e-9))
    values.refuse("Output interval",
                  concat("That makes ", end / time.output_interval,
                         " stored solutions, and the limit is ", max_stored_solutions,
                         ". Give a longer interval: the history has every step in any case."));
  return time;
}

} // namespace surflow::input
