"""The largest inputs accepted. docs/limits.md states them for users."""

FILE_BYTES = 20_000_000
WORKBOOK_BYTES = 100_000_000  # unpacked
TABLE_CELLS = 5_000_000
TABLE_COLUMNS = 2_000
STUDY_VALUES = 1_000_000  # keys and values, after aliases and interpolations are expanded
NESTING = 100
COMPONENTS = 100_000
RULE_TARGETS = 5_000_000
VARIABLES = 50
SCENARIOS = 100
ALTERNATIVES = 200  # in one comparison
OBJECTIVES = 6
INCLUDED_FILES = 100  # each counted as often as a defaults list names it
BITS = 52  # of a schedule: a float holds that many exactly
PHASES = 1_000
CURVE_POINTS = 5_000
DESIGN_POINTS = 1_000_000
REPLICATIONS = 10**10
EVENTS_PER_HISTORY = 20_000_000  # the default of simulation.max_events
REPAIRS_IN_NO_TIME = 100
EXPRESSION_CHARACTERS = 1_000_000
PARAMETER_TERMS = 10_000  # after other parameters are written out
EXPRESSION_TERMS = 500_000  # after parameters and outputs are written out
STOCK = 1_000_000_000  # of a pool at the start, and of one order
OPEN_ORDERS = 1_000_000  # of a pool
TRACE_EVENTS = 1_000_000
