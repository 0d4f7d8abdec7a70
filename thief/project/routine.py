"""The daily routine of a new project: one script, and a crontab and a systemd timer that call it."""

import shlex
import sysconfig
from pathlib import Path

FOLDER = "routine"
SCRIPT, SETTINGS, CRONTAB = f"{FOLDER}/daily.sh", f"{FOLDER}/settings.env", f"{FOLDER}/crontab"
# When each step of the script's timetable falls due, in Central European time.
TIMES = {"forecast": ["10:35", "11:30"], "settle": ["14:15"], "track": ["14:30"]}

_SETTINGS = """\
# This machine's settings for daily.sh, in the shell's syntax. Git ignores this file.
PATH={scripts}:$PATH
# ENTSOE_API_KEY=
# A command that gets each warning and failure on its standard input:
# NOTIFY='mail -s "Spread THieF" desk@example.com'
# A command that runs after each forecast that succeeds, for a monitor that notices when none does:
# HEARTBEAT='curl --fail --silent --show-error https://monitor.example.com/thief'
"""
_CRONTAB = """\
# The daily `thief forecast`, `thief settle` and `thief track`. Add these lines with `crontab -e`.
# The script runs whatever is due by the Central European clock, so it catches up after a reboot.
# Cron mails all warnings and failures to this address, if the machine can send mail:
# MAILTO=desk@example.com
*/5 * * * * {command} due
"""
_SERVICE = """\
[Unit]
Description=Spread THieF: thief %i

[Service]
Type=oneshot
ExecStart=/bin/sh "{script}" %i
TimeoutStartSec=20min
"""
_TIMER = """\
[Unit]
Description=Spread THieF: whatever is due of the daily routine

[Timer]
OnCalendar=*:00/5
AccuracySec=1s
Unit={unit}@due.service

[Install]
WantedBy=timers.target
"""


def crontab(command: str) -> str:
    """The crontab, given the command that starts the script."""
    return _CRONTAB.format(command=command)


def timer(unit: str) -> str:
    """The systemd timer, given the name of the service before its @."""
    return _TIMER.format(unit=unit)


def script_text() -> str:
    return Path(__file__).with_name("daily.sh").read_text(encoding="utf-8")


def _in_systemd_quotes(text: str) -> str:
    return text.translate(str.maketrans({"\\": "\\\\", '"': '\\"', "%": "%%", "$": "$$", "\n": "\\n"}))


def routine_files(project: Path, market: str) -> dict[str, bytes]:
    """Each file's content, by its path in the project."""
    script, unit = project.resolve() / SCRIPT, f"thief-{market}"
    texts = {
        SCRIPT: script_text(),
        SETTINGS: _SETTINGS.format(scripts=shlex.quote(sysconfig.get_path("scripts"))),
        f"{FOLDER}/.gitignore": "/settings.env\n",
        f"{FOLDER}/{unit}@.service": _SERVICE.format(script=_in_systemd_quotes(str(script))),
        f"{FOLDER}/{unit}.timer": timer(unit),
    }
    # A crontab has no way to quote a line break, and a bare % ends its command.
    if "\n" not in str(script):
        texts[CRONTAB] = crontab("/bin/sh " + shlex.quote(str(script)).replace("%", r"\%"))
    return {name: text.encode(errors="surrogateescape") for name, text in texts.items()}
