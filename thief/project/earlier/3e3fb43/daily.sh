#!/bin/sh
# One step of the daily routine: daily.sh forecast|settle|track [HOUR]
# With an hour, it does nothing unless that is the hour in Central Europe, whatever this machine's time zone.
step=$1
if [ -n "$2" ] && [ "$(TZ=Europe/Brussels date +%H)" != "$2" ]; then
  exit 0
fi

run() {
  case $step in
    forecast) thief forecast --orders orders.csv --quiet ;;
    settle) thief settle orders.csv --schedules schedules --quiet ;;
    track) thief track --quiet ;;
    *) echo "error: the step should be forecast, settle or track." >&2 && return 2 ;;
  esac
}

cd "$(dirname "$0")/.." || exit 1
if [ -f routine/settings.env ]; then
  set -a
  . routine/settings.env
  set +a
fi

# Only warnings and errors go to standard error, so a good day says nothing.
said=$(run 2>&1 >/dev/null)
status=$?
# thief moves an earlier day's orders aside itself, unless it could not even start.
if [ $status -gt 1 ] && [ "$step" = forecast ] && [ -n "$(find orders.csv -mmin +720 2>/dev/null)" ]; then
  mv orders.csv orders.csv.old
fi
if [ $status -ne 0 ]; then
  said="thief $step failed with exit code $status.
$said"
fi
if [ -n "$said" ]; then
  printf '%s\n' "$said" >&2
  if [ -n "$NOTIFY" ]; then
    printf '%s\n' "$said" | sh -c "$NOTIFY"
  fi
fi
if [ $status -eq 0 ] && [ "$step" = forecast ] && [ -n "$HEARTBEAT" ]; then
  sh -c "$HEARTBEAT" >/dev/null
fi
exit $status
