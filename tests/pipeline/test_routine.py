"""The routine that `thief init` writes, run by a shell with a set clock and a stand-in for the command."""

import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from benchmarks.soak.routine import steps_of
from thief.project.create import create_project
from thief.project.routine import TIMES

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs a POSIX shell")

TOKEN = "0f3a-secret-77"
STAND_INS = {
    "thief": 'echo "$CLOCK $1" >> calls; . ./behaviour',
    "date": 'if [ "$1" = +%z ]; then echo "${OFFSET:-+0100}"; else echo "$DAY $CLOCK"; fi',
}
LATE_PRICES = '[ "$1" != settle ] || { echo "Warning: at $CLOCK" >&2; echo "error: no price" >&2; exit 1; }'
# It tells the test its process id through a pipe, and then hangs.
HANGING = "echo $$ > started; exec sleep 60"


def orders_at(time):
    return f"order,start,mw\nb1,{time},1.0\n"


class Routine:
    """A project whose path needs quoting. Its `thief` is the body of the file `behaviour`."""

    def __init__(self, folder, shell):
        self.project = folder / "it's 100% $HOME"
        create_project(self.project, "DE-LU")
        for name, body in STAND_INS.items():
            (folder / name).write_text(f"#!/bin/sh\n{body}\n")
            (folder / name).chmod(0o755)
        self.env = os.environ | {"PATH": f"{folder}:{os.environ['PATH']}"}
        self.settings = f"PATH={folder}:$PATH\nNOTIFY='cat >> notified'\nHEARTBEAT='touch alive'\n"
        self.write("routine/settings.env", self.read("routine/settings.env") + self.settings)
        self.write("behaviour", "echo the table")
        (line,) = [line for line in self.read("routine/crontab").splitlines() if not line.startswith("#")]
        assert line.startswith("*/5 * * * * /bin/sh ") and line.endswith(" due")
        self.command = line.split(" ", 6)[6].replace(r"\%", "%").removesuffix(" due")
        self.command = f"exec {shell} {self.command}"

    def write(self, name, text):
        (self.project / name).write_text(text)

    def read(self, name):
        return (self.project / name).read_text() if (self.project / name).exists() else ""

    def start(self, clock, day="2026-03-02", arguments="due"):
        env, pipe = self.env | {"DAY": day, "CLOCK": clock}, subprocess.PIPE
        command = f"{self.command} {arguments}"
        return subprocess.Popen(
            command, shell=True, env=env, stdout=pipe, stderr=subprocess.STDOUT, text=True, start_new_session=True
        )

    def start_hanging(self, clock):
        """The script and its command's process id, once that runs."""
        self.write("behaviour", HANGING)
        os.mkfifo(self.project / "started")
        script = self.start(clock)
        command = int(self.read("started"))
        self.write("behaviour", "")
        return script, command

    def at(self, *clocks, **choices):
        """What cron would mail, when it calls at these times."""
        said = ""
        for clock in clocks:
            script = self.start(clock, **choices)
            said += script.communicate(timeout=20)[0]
            self.exit_code = script.returncode
        return said

    @property
    def calls(self):
        return self.read("calls").splitlines()

    @property
    def order_files(self):
        return sorted(path.name for path in self.project.glob("orders*"))


@pytest.fixture(params=["/bin/sh", *(["bash --posix"] if shutil.which("bash") else [])])
def routine(request, tmp_path):
    return Routine(tmp_path, request.param)


def test_a_good_day_is_quiet_and_runs_each_step_once_at_its_time(routine):
    clocks = ["0000", "0830", "1030", "1035", "1040", "1125", "1130", "1135", "1200", "1410", "1415", "1425", "1430"]
    assert routine.at(*clocks, "1445") + routine.at(*clocks, day="2026-03-03") == "" and routine.exit_code == 0
    assert routine.calls == [f"{time.replace(':', '')} {step}" for step in TIMES for time in TIMES[step]] * 2
    assert (routine.project / "alive").exists() and not routine.read("notified")
    assert (routine.project / "routine/settings.env").stat().st_mode & 0o077 == 0


@pytest.mark.parametrize(
    ("reserves", "times"),
    [
        ("null", []),
        ("{fcr: {}}", ["0730"]),
        ("\n    afrr:\n    fcr: false", ["0835"]),
        ("{fcr: , afrr: {}}", ["0730", "0835"]),
    ],
)
def test_each_reserve_that_is_named_is_offered_once_before_its_gate(routine, reserves, times):
    routine.write("params.yaml", routine.read("params.yaml").replace("reserves: null", f"reserves: {reserves}"))
    clocks = ["0725", "0730", "0735", "0755", "0830", "0835", "0840", "0900"]
    assert routine.at(*clocks) + routine.at(*clocks, day="2026-03-03") == ""
    assert routine.calls == [f"{time} offer" for time in times] * 2


def test_a_failed_offer_is_told(routine):
    routine.write("params.yaml", "battery: {reserves: {fcr: {}}}")
    routine.write("behaviour", 'echo "error: $*" >&2; exit 1')
    assert "offer --product fcr --offers offers-fcr.csv --quiet" in routine.at("0730") and routine.exit_code == 1
    assert "failed with exit code 1" in routine.read("notified")


def test_the_soak_finds_the_four_steps(tmp_path):
    create_project(tmp_path, "DE-LU")
    assert [(step.time, " ".join(step.arguments)) for step in steps_of(tmp_path)] == [
        ("10:35", "forecast --orders orders.csv --quiet"),
        ("11:30", "forecast --orders orders.csv --quiet"),
        ("14:15", "settle orders.csv --schedules schedules --quiet"),
        ("14:30", "track --quiet"),
    ]


@pytest.mark.parametrize(
    ("clock", "steps"), [("1100", ["forecast"]), ("1150", ["forecast"]), ("1155", []), ("1805", ["settle", "track"])]
)
def test_a_reboot_catches_up_once_and_never_bids_near_the_gate(routine, clock, steps):
    assert routine.at(clock, clock) == ""
    assert routine.calls == [f"{clock} {step}" for step in steps]


def test_a_missed_settlement_is_made_up_after_midnight(routine):
    routine.at("1130")
    routine.write("orders.csv", orders_at("2026-03-03T18:00+01:00"))
    routine.at("0800", "0805", day="2026-03-03")
    assert routine.calls == ["1130 forecast", "0800 settle", "0800 track"] and routine.order_files == ["orders.csv"]


def test_late_prices_are_waited_for_with_one_notice_of_each_cause_and_one_of_the_end(routine):
    routine.write("behaviour", LATE_PRICES)
    said = routine.at("1415", "1420", "1430", "1445")
    assert said.count("error: no price") == said.count("failed") == 1 and routine.exit_code == 1
    routine.write("behaviour", "echo error: damaged >&2; exit 1")
    said += routine.at("1500")
    routine.write("behaviour", "")
    said += routine.at("1515", "1530")
    assert "error: damaged" in said and said.endswith("thief settle has now succeeded.\n")
    assert routine.read("notified") == said
    assert [call[:4] for call in routine.calls if "settle" in call] == ["1415", "1430", "1445", "1500", "1515"]


@pytest.mark.parametrize(("behaviour", "words"), [("echo error: no >&2; exit 1", "error: no"), ("kill -9 $$", "137")])
def test_a_failed_forecast_reaches_a_person_once(routine, behaviour, words):
    routine.write("behaviour", behaviour)
    said = routine.at("1130")
    assert words in said and routine.read("notified") == said and routine.exit_code
    assert routine.at("1135", "1145") == "" and not (routine.project / "alive").exists()


@pytest.mark.parametrize("kill", [os.kill, os.killpg] if os.name != "nt" else [])
def test_a_stopped_run_notifies_ends_its_command_and_runs_again(routine, kill):
    script, command = routine.start_hanging("1130")
    assert routine.at("1135") == "" and len(routine.calls) == 1
    kill(script.pid, signal.SIGTERM)
    said = script.communicate(timeout=20)[0]
    assert "thief forecast was stopped by SIGTERM" in said and "SIGTERM" in routine.read("notified")
    assert script.returncode == 143 and routine.at("1140") == "" and routine.calls[1:] == ["1140 forecast"]
    status = Path(f"/proc/{command}/status")
    assert not status.exists() or "zombie" in status.read_text()


def test_a_run_that_could_say_nothing_is_reported_and_made_up(routine):
    script, _ = routine.start_hanging("1130")
    os.killpg(script.pid, signal.SIGKILL)
    script.communicate()
    assert "was cut off" in routine.at("1140", "1145") and routine.calls[1:] == ["1140 forecast"]


@pytest.mark.parametrize(("clock", "arguments"), [("1035", "due"), ("1205", "due"), ("1035", "forecast")])
def test_old_orders_go_aside_with_their_files_even_if_no_forecast_starts(routine, clock, arguments):
    routine.write("behaviour", "echo ModuleNotFoundError >&2; exit 1")
    starts = {"": "02T18:00+01:00", ".helsinki": "03T00:45+02:00", ".coming": "03T18:00+01:00"}
    endings = [".csv", ".nordpool.json", ".sheet.csv"]
    for name, start in starts.items():
        for ending in endings:
            routine.write(f"orders{name}{ending}", orders_at(f"2026-03-{start}") if ending == ".csv" else "")
    routine.at(clock, arguments=arguments)
    expected = [f"orders{name}{ending}{'' if name == '.coming' else '.old'}" for name in starts for ending in endings]
    assert routine.order_files == sorted(expected)


def test_a_sheet_without_its_order_file_is_judged_by_its_own_day(routine):
    routine.write("orders.north.sheet.csv", "order,2026-03-02T18:00+01:00\n")
    routine.write("orders.south.sheet.csv", "order,2026-03-03T18:00+01:00\n")
    routine.at("1035")
    assert routine.order_files == ["orders.north.sheet.csv.old", "orders.south.sheet.csv"]


def test_old_orders_behind_a_link_go_aside_where_they_are(routine):
    routine.write("desk.csv", orders_at("2026-03-02T18:00+01:00"))
    (routine.project / "orders.csv").symlink_to("desk.csv")
    routine.at("1035")
    assert (routine.project / "orders.csv").is_symlink() and routine.read("desk.csv.old")


@pytest.mark.parametrize(
    ("line", "stops"),
    [
        *[(f"KEY={opening}{TOKEN}", True) for opening in ["'", '"', "("]],
        *[(f"{start}{TOKEN}", False) for start in ["KEY= ", "KEY = ", "export KEY= ", "", ". ./"]],
    ],
)
def test_a_mistake_in_the_settings_is_notified_by_its_line_alone(routine, line, stops):
    routine.write("routine/settings.env", f"# The desk's\n\n{line}\n{routine.settings}")
    routine.write("orders.csv", orders_at("2026-03-02T18:00+01:00"))
    said = routine.at("1035", "1040")
    assert said.count("settings.env, line 3:") == 1 and TOKEN not in said and routine.read("notified") == said
    assert routine.order_files == ["orders.csv.old"] and routine.calls == ([] if stops else ["1035 forecast"])


@pytest.mark.parametrize("line", ["exit", "KEY=${MISSING:?}"])
def test_settings_that_end_the_script_are_notified(routine, line):
    routine.write("routine/settings.env", routine.settings + line)
    assert "settings.env, line 4:" in routine.at("1035") and "line 4:" in routine.read("notified")


def test_the_settings_may_use_the_shells_syntax(routine):
    lines = "set -eux\n[ -f none ] && . ./none\nif true; then\n  A='one\ntwo'\nfi\nexport B=\\\n$(echo three)"
    routine.write("routine/settings.env", routine.settings + lines)
    routine.write("behaviour", 'echo "$A $B" > seen')
    assert routine.at("1035") == "" and routine.read("seen") == "one\ntwo three\n"


def test_without_time_zone_files_the_hour_is_not_guessed(routine):
    routine.env["OFFSET"] = "+0000"
    assert routine.at("1035", "1040").count("no time zone files") == 1 and "tzdata" in routine.read("notified")
    assert "no time zone files" in routine.at("1130", arguments="forecast 11") and not routine.calls
    assert routine.at("1130", arguments="forecast") == "" and routine.calls


def test_an_earlier_crontab_and_timers_still_work(routine):
    for arguments in ("forecast 10", "forecast 11", "settle 14", "track"):
        assert routine.at("1130", arguments=arguments) == ""
    assert routine.calls == ["1130 forecast", "1130 track"]


def test_the_timer_asks_what_is_due(tmp_path):
    routine = Routine(tmp_path, "/bin/sh")
    assert "OnCalendar=*:00/5\nAccuracySec=1s\nUnit=thief-de@due.service" in routine.read("routine/thief-de.timer")
    assert "it's 100%% $$HOME" in routine.read("routine/thief-de@.service")
    if shutil.which("systemd-analyze"):
        subprocess.run(["systemd-analyze", "verify", routine.project / "routine/thief-de.timer"], check=True)
