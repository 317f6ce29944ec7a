# As periodic_inspection, but the schedule says which of 11 evenly spaced times have an inspection.
family: inspection_schedule
variables:
  schedule: {bits: 11}
  m: {low: 0, high: 10, integer: true}
optional: [opportunity, repair]
rules:
  scheduled: {when: {schedule: schedule, final: true}, do: inspection}
  opportunity: {when: system_failure, do: opportunistic_inspection, to: all}
  repair: {when: failure, if: repairs < m, do: minimal_repair}
