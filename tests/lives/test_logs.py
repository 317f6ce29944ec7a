"""A failure log gives the same records however it is laid out, or a message with the way out."""

import datetime
import math

import pytest

from overhaul.errors import StudyError
from overhaul.lives.log import read_log
from overhaul.lives.options import LogOptions
from workbooks import save_workbook

INF = math.inf
# Low, high, entry and count.
THREE = [(10, 10, 0, 1), (20, INF, 0, 1), (30, 30, 5, 1)]


def read(tmp_path, text, **options):
    (tmp_path / "log.csv").write_text(text.replace("|", "\n"), "utf-8")
    return read_log(tmp_path / "log.csv", LogOptions(**options))


def rows(log, component=None):
    records = log.components[component]
    return list(zip(records.low, records.high, records.entry, records.count, strict=True))


DATED = "2024-01-15,2024-01-25,failed|2024-01-15,2024-02-04,running|2024-01-10,2024-02-09,failed"
SINCE = {"since": "2024-01-15"}
UNTIL_45020 = {"until": "2023-04-04"}  # as a spreadsheet counts days
SERIAL_SPAN = {"since": "2023-03-15", "until": "2023-04-09"}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("time,event,entry|10,1,0|20,0,0|30,1,5", {}),
        ("Log of 2024||Entry Age; CENSORED ;TTF|;no;10,0|0;Yes;20|5;NO;30", {}),
        ("age,censored,left_truncation|10,F,0|20,T,0|30,F,5", {}),
        ("age,censored,truncated at|10,failed,0|20,suspended,0|30,failed,5", {}),
        ("Hours to failure,F/S,AgeAtEntry|10,F,0|20,S,0|30,F,5", {}),
        ("age,Status (0 = failed),entry|10,0,0|20,1,0|30,0,5", {}),
        ("age,failed,entry|10,x,|20,,|30,X,5", {}),
        ("age,event,censored,entry|10,1,0,0|20,0,1,0|30,1,0,5", {}),
        ("age (days),event,entry (h)|10,1,0|480 h,0,0|30,1,120", {}),
        ("age,event,entry|600,1,0|1200,0,0|1800,1,300", {"age_unit": "min", "time_unit": "h"}),
        ("age,event,entry|[days],-,h|10,1,0|20,0,0|30,1,120", {}),
        ("age,cens,entry|10,0,0|20,1,0|30,0,5", {"columns": {"censored": "cens"}}),
        ("age,status,entry|10,2,0|20,1,0|30,2,5", {"failed": ["2"], "suspended": ["1"]}),
        ("age,failure date,entry|10,2024-01-01,0|20,,0|30,2024-01-01,5", {}),
        (
            "Alter,Ausfall,entry|10,ja,|20,nein,|30,ja,5",
            {"columns": {"age": "alter", "event": "Ausfall"}},
        ),
        ("start,stop,event|0,10,1|0,20,0|5,30,1", {"columns": {"entry": "start", "age": "stop"}}),
        (f"Installed,Removed,Status|{DATED}", SINCE),
        (f"Start date,End date,Event|{DATED}", SINCE),
        (
            "Date installed,Failed,Observed from|15/01/24,25/01/24,|20/01/24,,01/01/20|"
            "10/01/24,09/02/24,15/01/24",
            {"until": "2024-02-09"},
        ),
        (
            "commissioned;failure date;removal date|01/15/2024;01/25/2024;|Jan 15, 2024;-;"
            "02/04/2024|01/10/2024;02/09/2024;02/11/2024",
            SINCE,
        ),
        ("installed (h),removed (h),event,entry|100,110,1,0|7,27,0,0|0,30,1,5", {}),
        (
            "Year installed,Failure year|2000,2010|2005,|1995,2025",
            {"since": "2000", "until": "2025"},
        ),
        ("Install date,Failure date,entry (d)|45000,45010,0|45000,,0|44000,44030,5", UNTIL_45020),
        ("installed,failed|45000,45010|45005,|44995,45025", SERIAL_SPAN),
        ("time,Work type,entry|10,CM,0|20,Preventive maintenance,0|30,Unplanned repair,5", {}),
        ("time,Breakdown,entry|10,✓,0|20,,0|30,✓,5", {}),
        ("Hours at install,Hours at removal,event,entry|100,110,1,0|7,27,0,0|0,30,1,5", {}),
        (f"INSTALL_DT,REMOVALDATE,FAILURE_FLG|{DATED}", SINCE),
        (
            "Installed,Removed,Days in service,Status|2024-01-15,2024-01-25,11,F|"
            "2024-01-20,,,S|2024-01-10,2024-02-09,31,F",
            SINCE | {"until": "2024-02-09"},
        ),
        (
            "Installed,Failure date,Age (days),entry|2024-01-15,2024-01-25,10,0|"
            "2024-01-20,,20,0|2024-01-10,2024-02-09,30,5",
            {},
        ),
        ("Run time,status,entry|-,-,-|10:00,failed.,0:00|20:00:00,ok,0:00|30:00,failed,5:00", {}),
    ],
)
def test_ways_to_keep_one_log(tmp_path, text, options):
    assert rows(read(tmp_path, text, **options)) == THREE


@pytest.mark.parametrize(
    "text",
    [
        "lower,upper,qty|,4,2|4,8,1|4,8,2|6,6,1|8,inf,5",
        "left,right,Freq|*,4,2|4,8,3|6,6,1|8,*,5",
        "left,right,No. of units|0,4,2|4,8,3|6,6,1|8,,5",
        "age,last good,status,count|4,,left,2|8,4,failed,3|6,,failed,1|8,,ok,5",
        "installed,last seen ok,found failed,n|2024-01-01,,2024-01-05,2|"
        "2024-01-01,2024-01-05,2024-01-09,3|2024-01-01,2024-01-07,2024-01-07,1|"
        "2024-01-01,2024-01-09,,5",
    ],
)
def test_failures_between_inspections(tmp_path, text):
    assert rows(read(tmp_path, text)) == [(0, 4, 0, 2), (4, 8, 0, 3), (6, 6, 0, 1), (8, INF, 0, 5)]


@pytest.mark.parametrize(
    "never", ["31.12.9999", "9999-12-31 23:59:59", "00.00.0000", "1900-01-00", "0:00:00", "present"]
)
def test_a_placeholder_is_no_date(tmp_path, never):
    text = f"installed;removed;event|15.01.2024;25.01.2024;1|15.01.2024;{never};0"
    assert rows(read(tmp_path, text, until="2024-02-04")) == THREE[:2]
    with pytest.raises(StudyError, match="line 3: has no end, so it is still running"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "unused"),
    [
        ("10,1,0|20,0,0|30,1,5|Total,2,|", "line 5 ('Total')"),
        ("10,1,0|time,event,entry|20,0,0|30,1,5|(3 rows)", "line 3 ('time'), line 6 ('(3 rows)')"),
        (
            "10,1,0|20,0,0|30,1,5|Total hours:,60|MTBF,30",
            "line 5 ('Total hours:'), line 6 ('MTBF')",
        ),
        ("10,1,0|# night shift|20,0,0|30,1,5", "line 3 ('# night shift')"),
        ("10,1,0|20,0,0|30,1,5||Checked by Ana|in May", "line 6 ('Checked by Ana'), line 7"),
        ("10,1,0|20,0,0,,ask Ana|30,1,5", "'column 5'"),
    ],
)
def test_what_is_no_record_is_named_and_passed_over(tmp_path, text, unused):
    log = read(tmp_path, f"time,event,entry|{text}")
    assert rows(log) == THREE
    assert f"not used: {unused}" in log.warnings[0]


def test_work_orders_that_all_count_from_the_machines_first_day(tmp_path):
    text = "Asset,Installed,Failure date|P1,2020-01-01,2020-06-01|{},2020-01-01,2021-01-01"
    assert "'P1' (line 3) has several ends" in read(tmp_path, text.format("P1")).warnings[-1]
    assert "several ends" not in read(tmp_path, text.format("P2")).warnings[-1]


def test_the_numbers_of_a_work_order_are_not_taken_for_entries(tmp_path):
    log = read(tmp_path, "time,event,Downtime (h)|10,1,4|20,0,7")
    assert log.warnings == ["log.csv: these columns are not used: 'Downtime (h)'"]


def test_date_cells_and_components_in_a_workbook(tmp_path):
    day = datetime.datetime(2024, 3, 4)
    sheet = [["Part", "Installed", "Failed on"], ["Pump", day, day.replace(day=5, hour=12)]]
    sheet += [["pump. ", day, None], ["fan", day.date(), "2024-03-05"]]
    path = save_workbook(tmp_path / "log.xlsx", Parts=[["Part", "Cost"], ["fan", 3]], Log=sheet)
    log = read_log(path, LogOptions(until="2024-03-07", time_unit="hour"))
    assert rows(log, "Pump") == [(36, 36, 0, 1), (72, INF, 0, 1)]
    assert rows(log, "fan") == [(24, 24, 0, 1)]
    assert log.warnings == ["log.xlsx: these sheets are not used: 'Parts'"]


def test_a_component_has_its_commonest_spelling_and_tags_are_pooled(tmp_path):
    assert list(read(tmp_path, "asset,age|PUMP,1|fan,2|pump,3|pump,4").components) == [
        "fan",
        "pump",
    ]
    assert list(read(tmp_path, "asset,age|P1,1|P2,2|P1,3").components) == [None]


def test_all_that_is_left_out_or_assumed_is_said(tmp_path):
    log = read(tmp_path, "age,site,seit|0,north,0|4,south,1|9,east,3")
    assert rows(log)[0] == (0, 4, 0, 1)
    said = " ".join(log.warnings)
    for words in ("not used: 'site', 'seit'", "age 0", "taken as a failure", "entry=seit"):
        assert words in said


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,age|1,2", "line 1: 'time' and 'age' could each be .* --column age=time"),
        ("start,stop|1,2", "'start' could be 'installed' or 'entry' or 'last_good'"),
        ("time,enrty|5,2", "'enrty' may say when watching began; .* --column entry=enrty"),
        ("time,trunc_yrs_obs|5,2", "may say when watching began"),
        ("time,kaputt|5,1|6,0", "'kaputt' may say which units failed; .* --ignore kaputt"),
        ("time,event,t0|5,1,2", "'t0' may say when watching began"),
        ("time,time2,event|5,7,1", "'time2' may say where an interval ends"),
        ("time,Anzahl|5,3", "'Anzahl' may say how many units .* --column count=Anzahl"),
        ("failure date,Duration (h)|2024-01-01,4", "may be the length of the outage"),
        ("date,time|2024-01-01,14:30", "'time' may be a time of day; .* --column age=time"),
        ("10,1|20,0", "add a line of titles"),
        ("time,event,remarks|10,1,none|20,0,not yet\0", "line 3 has a null character"),
        ("time,censor|5,1", "could be a failure or a suspension; .* --column censored=censor"),
        ("time,event,censored|5,1,1", "line 2: 'event' and 'censored' disagree"),
        ("time,status|5,replaced", "line 2, column status: is 'replaced' .* --failed replaced"),
        ("time,status|5,1|6,", "line 3, column status: is empty"),
        ("time,event|,1", "line 2, column time: is a failure, but lacks the age"),
        ("time,event|,0", "line 2, column time: is empty"),
        ("time|-5", "line 2, column time: '-5' is negative"),
        ("time,entry|5,6", "line 2, column entry: ends at the age 5, before watching began"),
        ("time|5|6 months", "line 2, column time: '5' has no unit, as others have"),
        ("lower,upper|5,4", "line 2, column lower: is after the end of the record"),
        ("unit,time|a,5|Total,5|b,6", "line 3: 'Total' marks a row of totals"),
        ("part,time|big pump,5||big fan,6||big fan", "line 6, column time: is empty"),
        ("time,job|5,CM|6,PM|7,ELEC", "'job' may say which units failed"),
        ("time,status|5,CLOSED", "or leave the column out with --ignore status"),
        ("part,time|,5|fan,6", "line 2, column part: is empty"),
        (
            "installed,failed|03/04/2024,05/06/2024",
            "ambiguous; use --date-order dmy for 2024-04-03",
        ),
        ("installed,failed|13/04/2024,05/26/2024", "'05/26/2024' is no date in the order dmy"),
        ("installed,failed|2024-03-04,2024-02-30", "column failed: '2024-02-30' is not a date"),
        ("installed,failed|2024-03-04,2024-03-03", "is before the installation"),
        ("installed,failure date|2024-03-04,", "line 2: has no end.* --until YYYY-MM-DD"),
        ("installed,removed|45000,45100", "holds numbers without a unit.* --age-unit day"),
        ("hours,installed,removed|5,2024-03-04,2024-03-05", "--column age=hours or --ignore hours"),
        ("days,installed,removed|5,2024-03-04,2024-03-05", "the age could be 'days', or the time"),
        ("Alter;Zustand|12;failed", "line 1: expected a header with a column such as age"),
    ],
)
def test_doubts_and_slips(tmp_path, text, message):
    with pytest.raises(StudyError, match=f"log.csv: .*{message}"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("time|5", {"until": "2024-01-01"}, "--until: needs a column of installation dates"),
        ("age (km)|5", {"time_unit": "hour"}, "is in 'km', no unit of time"),
        ("hours (thousands)|5", {"time_unit": "hour"}, "is in 'thousands', no unit of time"),
        ("age (h)|5", {"key": "fit"}, "has ages in hours, so time_unit must be one of"),
        (f"installed,removed,event|{DATED}", {"until": "2024-02-01"}, "line 3: is later than"),
    ],
)
def test_options_that_do_not_suit_the_file(tmp_path, text, options, message):
    with pytest.raises(StudyError, match=message):
        read(tmp_path, text, **options)
