"""The engine's tables: one record type each, with the codes that their fields take.

A *unit* is one copy of a component. An *order* is a rule as it applies to one source: a unit, or
the calendar. Fields named `first_x` and `last_x` give a half-open run of rows in another table. In
each list of fields, what the model fills in comes first and the state of a history after it.
"""

from typing import Any

import numpy as np

Row = Any
"""One record of a table."""
Sim = Any
"""The `SIM` record, through which every table is reached."""

NONE = -1  # no such row
CACHE_LINE = 64  # bytes
LOOKAHEAD = 4  # rows of `winners_ahead`; a power of two


def _record(
    ints: str = "", reals: str = "", longs: str = "", words: str = "", **nested: np.dtype
) -> np.dtype:
    # Short integers, so that more of a large system stays in the processor's cache.
    plain = (("i8", longs), ("i4", ints), ("f8", reals), ("u8", words))
    fields = [(name, np.dtype(code)) for code, names in plain for name in names.split()]
    return np.dtype([*fields, *nested.items()], align=True)


def _joined(*parts: np.dtype) -> np.dtype:
    return np.dtype([(name, part[name]) for part in parts for name in part.names or ()], align=True)


def _in_cache_lines(*parts: np.dtype) -> np.dtype:
    """One record of whole cache lines. What every event reads comes first, to fill few."""
    size = _joined(*parts).itemsize
    lines = (size // CACHE_LINE + 1) | 1  # an even number would crowd the rows into half the cache
    return _joined(*parts, np.dtype([("padding", f"S{lines * CACHE_LINE - size}")]))


# Laws, with what their fields a, b and c hold.
FIXED = 0  # value
EXPONENTIAL = 1  # mean
WEIBULL = 2  # scale, 1 / shape, location
UNIFORM = 3  # low, high
LOGNORMAL = 4  # mu, sigma
NORMAL = 5  # mean, sd, cumulative hazard at zero before truncation
GAMMA = 6  # scale, shape, log Gamma(shape)
TRIANGULAR = 7  # low, high, mode
HJORTH = 8  # slope, rate, decay
LAW = _record("kind", "a b c")

STREAM = _record(words="name state to_group")  # its group's state is `to_group` further on
DRAWS_AHEAD = 24
# It has that many rows of `draws`, from `first`. A life whose number is below `skip_below` outlasts
# the unit's planned replacement, so it need not be worked out.
SUPPLY = _joined(_record("next last", "upcoming"), _record("first", "skip_below", "expected drawn"))

# Effects of a task, with what the task's fields `factor` and `repair_factor` hold.
REPLACE = 0
MINIMAL = 1
KIJIMA_1 = 2  # share kept of the age gained since the last such task
KIJIMA_2 = 3  # share kept of the whole age
QUASI_RENEWAL = 4  # scale of the next life; scale of the next repair
NO_EFFECT = 5
INSPECT = 6  # chance of finding a hidden failure

TASK = _in_cache_lines(
    # With probability `chance` the task replaces; otherwise it has `effect`.
    _record("effect is_job first_weight last_weight", "chance  starts", time=LAW),
    _record(durations=SUPPLY, time_stream=STREAM, chance_stream=STREAM),
    _record("takes_longest restarts_missions tally", "factor repair_factor"),
)
WEIGHT = _record("formula tally")

UNIT = _in_cache_lines(
    # `only_gate` is NONE unless the unit is an input of just one. `ring_` fields repeat those of
    # the alarm that rings first. `is_altered` says that a renewal has more to undo than age.
    _record(
        """
        index slot only_gate corrective failure_rank first_response last_response
        down failed task effect is_altered ring_rank stopped_system
        """,
        "age since fail_age ring_age down_since downtime failures",
    ),
    _record(lives=SUPPLY),
    _record("is_watched in_service stage", "rate"),
    _record(life=LAW, life_stream=STREAM, remainder_stream=STREAM),
    _record(
        """
        component standby copula tally pile_up_tally surprise_tally may_skip_life
        first_edge last_edge first_alarm last_alarm
        """,
        """
        settled_age life_scale repair_scale repaired_at
        hazard_factor hazard_left hazard_mark surprise
        """,
        "repairs services repairs_in_no_time",
    ),
    # `seems_up` is `unnoticed` and under no task. `inspection_` fields tell of one under way.
    _record(
        """
        hidden hidden_tally first_deadline last_deadline
        queued unnoticed seems_up inspection_order inspection_target
        """,
        "true_age failed_at looked_at",
        "inspection_start",
        detection_stream=STREAM,
    ),
    _record(reals="starting_age  phase_rate ends_at", longs="copula_draw"),
)
TIME_HIDDEN, LOOKS = 1, 2  # after a unit's `hidden_tally`, which counts the failures found
# The last row stands for the whole system, and has the sums of the others' counts.
COMPONENT = _record(
    """
    first_unit last_unit hazard_formula first_watcher last_watcher cause_tally
    down failed unnoticed seem_up queued
    """,
    "hazard_factor",
)

# A gate is down while `needs` of its inputs are. `sim.top` is the system's: gate 0, or a phase's.
# That of a stage has a `node` in the queue's tree, and `level` is the first node of that depth.
GATE = _record("first_edge last_edge needs inputs node level  count padding")

# Alarms: the triggers that follow one unit's age.
AT_AGE = 0
AT_HAZARD = 1
AT_RELIABILITY = 2
AT_LISTED_INTERVALS = 3
AT_SHRINKING_INTERVALS = 4
AT_WARNING = 5  # at an age that follows the age at failure
AT_PREDICTED_AGE = 6  # at one that is drawn for each new unit
ALARM = _record(
    # `task` is set when the order does no more than start that task on the alarm's own unit.
    ints="kind order task rank first_time last_time monitor",
    reals="value ratio  age_when_new age",
    longs="step",
)

# `offset` is `shift` plus a draw of `error`. A `precision` above 0 takes the place of both.
MONITOR = _record(
    "is_missed", "shift precision missed  u offset from_age", error=LAW, stream=STREAM
)

# Clocks: the triggers that follow the calendar.
EVERY = 0
AT_TIMES = 1
AT_CYCLE_TIME = 2
SHOCK = 3
AT_HORIZON = 4
DEADLINE = 5  # wound by one unit's failure
EVERY_OPERATING = 6
AT_RECOVERY = 7  # `period` is in cycles
AT_SYSTEM_WARNING = 8  # `period` is the precision, and `chance` that of not missing
CLOCK = _record(
    ints="kind order rank slot first_time last_time tally",
    reals="first period chance  origin",
    longs="step",
    interval=LAW,
    interval_stream=STREAM,
    chance_stream=STREAM,
)

LEAVE = -1  # in place of a task: leave the unit as it is
PASS = -2  # in place of a task: the rule has no say
ORDER = _record(
    """
    index rule source job interrupts needs_system_failure spares_source
    first_target last_target first_follower last_follower  queued
    """
)
# `tally` counts a job's members found working, and the next tally those found failed; with
# tickets, two more add up their time in it. The followers are the orders for when an inspection
# finds nothing wrong with the unit.
TARGET = _record(
    """
    unit guard task otherwise tally task_if_working task_if_failed
    first_follower last_follower  chosen
    """
)

STANDBY = _record(
    "first_member last_member needed reverts rank slot  queued",
    "waiting_rate switch_chance",
    switch_stream=STREAM,
)

# A phase's `first_time` leads to its rate of ageing for each component.
PHASE = _record("gate first_time", "start end")
MISSION = _record(
    # At most one row. `origin` is the operating clock at the start of the cycle. `tally` counts
    # cycles, and the next two their workload and operating time.
    ints="""
        gate works_in_turn varies_ageing pauses_when_down tally rank slot
        phase asleep recovering was_down cycle_is_complete
    """,
    reals="length per_cycle last_cycle recovery_time  origin busy_until workload",
    longs="flown cycles cycles_since_restart",
)
COPULA = _record(reals="power  log_frailty drawn_at", longs="draws", stream=STREAM)

# At most one row: the first system failure. Its time, cycles and phases are infinite till then.
OUTCOME = _record(
    "on_operating_clock credits_causes ends_history",
    "horizon  origin time cycles_before phases_before",
)
SURVIVES_TIME, LIFE_BEYOND, SURVIVES_CYCLES, SURVIVES_PHASES, PHASE_IS_UP, WORKLOAD_WITHIN = range(
    6
)
GAUGE = _record("kind tally gate", "value")

# Where tasks may wait or are timed, each task has a need and each unit a ticket, in the same row.
# `call` tells one start of a job from the next. `share_tally` adds up a member's time in a job.
NEED = _record(
    "crew work_tally in_place_tally  last_member share_tally",
    "priority in_place",
    "call",
    stream=STREAM,
)
IDLE, CALLED, AWAITS_SPARE, AWAITS_CREW, AT_WORK = range(5)
NO_SPARE, SPARE_CLAIMED, SPARE_IN_HAND = range(3)
TICKET = _record(
    # `wait_tally` adds up the wait for spares, and the next tally that for a crew.
    ints="""
        pool wait_tally
        task stage spare spares_missing leader next_member ahead behind queued last_noted
        share_tally
    """,
    reals="duration since worth priority",
)
LINE = _record("first last length")
# `resource` numbers the pools and then the crews. `every` is how often the stock is counted for
# its carrying cost; 0 is all the time.
POOL = _record(
    "resource tally rank slot first_shipment last_shipment  open_orders",
    "every  since",
    "opening_stock level quantity  stock",
    line=LINE,
    lead_time=LAW,
    stream=STREAM,
)
CLAIMS, CLAIMS_MET, ORDERS, DELIVERIES, SPARES_USED, STOCK_HELD, STOCK_CARRIED = range(7)  # tallies
CREW = _record("resource count tally rank slot  busy", line=LINE)
PERIOD = _record("tally", "every")  # of recurring charges
# The least availability so far, at these times or, with none, at the end of every outage.
CONTRACT = _record("tally first_time last_time  next_time")

# Events. Rows stand in the order in which simultaneous events go, so a row number is a rank.
COMPLETION = 0
RETURN_TO_SERVICE = 1
FAILURE = 2
ALARM_RINGS = 3
CLOCK_STRIKES = 4
CYCLE_ENDS = 5
MISSION_MOVES = 6
PROGNOSIS = 7
DELIVERY = 8
DISPATCH = 9
EVENT = _record("kind index alarm task", "due")  # `task` is the one likely to start

# Consequences, settled at the instant of their cause before any other event.
RESPOND_TO_FAILURE = 0
FOLLOW_RULE = 1
SWITCH_OVER = 2
SHARE_LOAD = 3
RESPOND_TO_PHASE_ENTRY = 4
PROCEED = 5
CONSEQUENCE = _record("kind index")

# Steps of a formula, in postfix order. `index` is a component, pool or crew, or a unit (NONE: the
# one at hand).
# A reading whose `value` is 1 gives what is known, in which no hidden failure has happened.
(
    END, CONSTANT, TIME, CYCLE_TIME, STOCK, FREE_CREWS, AGE, REPAIRS, SERVICES,
    IS_FAILED, IS_WORKING, COUNT_FAILED, COUNT_DOWN, COUNT_WORKING,
    NEGATE, NOT, SQRT, EXP, LOG, ABS, FLOOR, CEIL,
    ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER, MIN, MAX, LESS, LESS_OR_EQUAL, EQUAL, AND, OR,
    CHOOSE,
) = range(35)  # fmt: skip
STEP = _record("code index", "value")

# Entries of a trace.
FAILED, STARTED, FINISHED, LEFT_FAILED, SWITCHED_IN, STRUCK, PILED_UP, DROPPED, IN_VAIN = range(9)
FAILED_UNNOTICED, FOUND, FOUND_WORKING, MISSED = range(9, 13)
PHASE_BEGAN, RECOVERY_BEGAN, WARNED = range(13, 16)  # a phase's number stands in place of a task
ORDERED, DELIVERED, SPARE_TAKEN, SPARE_RETURNED, IN_PLACE = range(16, 21)
WAITS_FOR_SPARE, WAITS_FOR_CREW, WORK_BEGAN = range(21, 24)
FAILED_SWITCH = -2  # in place of the rule or shock behind a failure
ENTRY = _record("what unit task rule unit_down system_down resource", "time age", "level")

# Faults that stop a history; `culprit` and `accomplice` say where.
TOO_MANY_EVENTS = 1
NO_NEXT_EVENT = 2
RULES_DISAGREE = 3  # two rules
BAD_HAZARD_FACTOR = 4  # a component
BAD_FORMULA = 5  # the formula's first step
TOO_MANY_ORDERS = 6  # a pool

# The tallies that every model has. A unit's `tally` counts failures, and the next its downtime.
SPAN, DOWNTIME, SYSTEM_FAILURES, SURVIVED = range(4)

INDEX = _record("value")
REAL = _record(reals="value")

TABLES = {
    "units": UNIT,
    "components": COMPONENT,
    "tasks": TASK,
    "weights": WEIGHT,
    "gates": GATE,
    "alarms": ALARM,
    "clocks": CLOCK,
    "orders": ORDER,
    "targets": TARGET,
    "standbys": STANDBY,
    "phases": PHASE,
    "missions": MISSION,
    "copulas": COPULA,
    "outcomes": OUTCOME,
    "gauges": GAUGE,
    "monitors": MONITOR,
    "needs": NEED,
    "tickets": TICKET,
    "pools": POOL,
    "crews": CREW,
    "periods": PERIOD,
    "contracts": CONTRACT,
    "twins": INDEX,  # with a discount: for each tally, the one for its present value, or NONE
    "events": EVENT,
    "steps": STEP,
    "links": INDEX,  # edges, responses, deadlines, followers, watchers and standby members
    "times": REAL,
    # Working space.
    "tallies": REAL,
    "verdicts": INDEX,  # in a small system: whether it is down, for each set of units down
    "shipments": REAL,  # when the open orders are due
    "draws": REAL,
    "keys": _record(words="value"),
    "winners_ahead": INDEX,  # the ranks of the events whose rows are on their way
    "gate_stack": INDEX,
    "value_stack": REAL,
    "agenda": CONSEQUENCE,
    "trace": ENTRY,
}

SIM = _record(
    longs="""
        suspends ends_with_cycle tracks_cycles max_events max_repairs_in_no_time
        has_extras has_stages leaves top_level ageing_tree cycle_slot cycle_rank closing_rank
        is_closing orders_started
        system_down units_down events_left agenda_head agenda_tail traced fault culprit accomplice
        pauses prognosis_slot prognosis_rank  top prognosis_is_stale
        follows_time counts_surprises lookahead_depth  winners
        stratifies  group_size place_in_group place_bits
    """
    + " ".join(f"n_{table}" for table in TABLES),
    # `measured_from` is on the operating clock, and `measured_since` on the calendar.
    reals="""
        warm_up horizon  now clock paused measured_from cycle_start downtime failures
        discount measured_since
    """,
    words="rank_mask key_offset  end_key history_key group_key "
    + " ".join(f"{table}_address" for table in TABLES),
)
