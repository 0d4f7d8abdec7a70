#!/bin/sh
# The daily routine.
#   daily.sh due           runs whatever is due. Cron or systemd calls this every five minutes.
#   daily.sh STEP [HOUR]   runs one of the steps below now. With an hour, only if that is the Central European hour.

run() {
  case $step in
    offer-fcr) thief offer --product fcr --offers offers-fcr.csv --quiet ;;
    offer-afrr) thief offer --product afrr --offers offers-afrr.csv --quiet ;;
    forecast) thief forecast --orders orders.csv --quiet ;;
    settle) thief settle orders.csv --schedules schedules --quiet ;;
    track) thief track --quiet ;;
    *) echo "error: the step should be offer-fcr, offer-afrr, forecast, settle or track." >&2 && return 2 ;;
  esac
}

# Each step runs once, from its first Central European time and before its second. 3435 is 10:35 on the next day.
timetable() {
  if_due forecast 1035 1130 # leaves orders in case the second fails
  if_due forecast 1130 1155 # has EXAA's auction, and needs some minutes before the gate
  if_due settle 1415 3435
  if_due track 1430 3435
}
# The same for the reserves, each of which runs only if params.yaml names it.
morning_timetable() {
  if_offered fcr 730 755
  if_offered afrr 835 855 # has FCR's result
}
day_starts=1035
state=.thief/routine
newline='
'

add() {
  said=${said:+$said$newline}$1
}

notify() {
  [ -n "$said" ] || return 0
  printf '%s\n' "$said" >&2
  [ -z "$NOTIFY" ] || printf '%s\n' "$said" | sh -c "$NOTIFY"
}

is_whole_statement() {
  (eval "unused() { :; $1}") 2>/dev/null
}

# The shell's own complaints would quote tokens, so they are dropped. `command` keeps an error from ending the script.
apply() {
  set -a
  trap 'add "error: routine/settings.env, line $first: it ends the script." && notify 2>&3; exit 1' EXIT
  { command eval "$1"; code=$?; set +aeux; } </dev/null >/dev/null 2>&1
  trap - EXIT
  # A test that comes out false, as in `[ -f x ] && . x`, is no mistake.
  case $code:$1 in 0:* | 1:*'&&'*) ;; *) false ;; esac
}

# One statement at a time, so that a mistake has a line number and leaves NOTIFY working.
read_settings() {
  [ -e routine/settings.env ] || return 0
  [ -r routine/settings.env ] || { add "error: routine/settings.env cannot be read." && return 1; }
  number=0 statement=
  while IFS= read -r line || [ -n "$line" ]; do
    number=$((number + 1))
    [ -n "$statement" ] || first=$number
    statement=$statement$line$newline
    is_whole_statement "$statement" || continue
    apply "$statement" || add "Warning: routine/settings.env, line $first: it failed. Is there a space beside the =?"
    statement=
  done <routine/settings.env
  [ -n "$statement" ] || return 0
  add "error: routine/settings.env, line $first: the shell cannot read it. Is a quote left open?"
  while IFS= read -r line || [ -n "$line" ]; do
    case ${line#export } in [A-Z]*=*) is_whole_statement "$line$newline" && apply "$line" ;; esac
  done <routine/settings.env
  return 1
}

# Whether a file has a time on a later day. It looks from 02:00, as today's auction runs until 01:00 in Helsinki.
is_for_a_coming_day() {
  tr ',;' '\n\n' <"$1" | sed -nE 's/.*([0-9]{4}-[0-9]{2}-[0-9]{2})[T ](0[2-9]|[12][0-9]):.*/\1/p' |
    awk -v today="$today" '$0 > today { found = 1 } END { exit !found }'
}

# thief does this too, but only if it starts.
set_aside_old_orders() {
  for found in orders.csv orders.*.csv orders.nordpool.json orders.*.nordpool.json; do
    stem=${found%.csv} && stem=${stem%.sheet} && stem=${stem%.nordpool.json}
    # A desk may have moved the order file away, and left the sheet.
    dated=$stem.csv && [ -f "$dated" ] || dated=$stem.sheet.csv
    [ -f "$dated" ] && is_for_a_coming_day "$dated" && continue
    for file in "$stem.nordpool.json" "$stem.sheet.csv" "$stem.csv"; do
      # Not the link itself, since the new orders are written through it.
      [ -L "$file" ] && file=$(readlink -f "$file")
      [ ! -f "$file" ] || mv -f "$file" "$file.old"
    done
  done
}

# A shell handles signals only while it waits or reads, so commands run in the background and speak through a pipe.
thief() {
  exec thief "$@" 3>&- &
  trap 'kill $! 2>/dev/null; exit 143' TERM
  wait $!
}

run_and_listen() {
  pipe=$(mktemp -u) && mkfifo -m 600 "$pipe" || { add "error: cannot make a pipe in ${TMPDIR:-/tmp}." && return 1; }
  run 2>"$pipe" >/dev/null &
  child=$!
  { rm -f "$pipe"; while IFS= read -r line || [ -n "$line" ]; do add "$line"; done; } <"$pipe"
  wait $child
}

stopped() {
  trap '' HUP INT TERM
  [ -z "$child" ] || kill "$child" 2>/dev/null
  [ -z "$slot" ] || rm -f "$slot.pid"
  add "thief $step was stopped by SIG$1 before it finished."
  notify
  exit "$2"
}

# Sets `status`, and adds warnings and errors to `said`. A good day has none.
attempt() {
  child=
  trap 'stopped HUP 129' HUP
  trap 'stopped INT 130' INT
  trap 'stopped TERM 143' TERM
  [ "$step" != forecast ] || set_aside_old_orders
  [ -z "$no_clock" ] || add "error: this machine has no time zone files, so the hour is uncertain. Install tzdata."
  read_settings && [ -z "$no_clock" ] && run_and_listen
  status=$?
  trap - HUP INT TERM
  if [ $status -ne 0 ]; then
    said="thief $step failed with exit code $status.$newline$said"
  elif [ "$step" = forecast ] && [ -n "$HEARTBEAT" ]; then
    sh -c "$HEARTBEAT" >/dev/null
  fi
}

# After a reboot, the number can be another program's.
is_running() {
  kill -0 "$1" 2>/dev/null && case $(ps -ww -o args= -p "$1" 2>/dev/null) in *daily.sh* | '') ;; *) false ;; esac
}

if_due() {
  step=$1 slot=$state/$1-$2 said=
  [ "$clock" -ge "$2" ] && [ "$clock" -lt "$3" ] && [ ! -e "$slot.done" ] || return 0
  if [ -e "$slot.pid" ]; then
    is_running "$(cat "$slot.pid")" && return 0
    add "Warning: an earlier thief $step was cut off, so it ran again."
  elif [ -e "$slot.failed" ] && [ $((clock % 100 % 15)) -ge 5 ]; then
    return 0
  fi
  echo $$ >"$slot.pid"
  attempt
  # Only a settlement is tried again, as prices can be late. A forecast would change orders that are being sent.
  if [ $status -ne 0 ] && [ "$step" = settle ]; then
    cause=$(printf '%s\n' "$said" | grep -E '^(error|thief)' | cksum)
    add "It is tried again every quarter of an hour."
    grep -qsxF "$cause" "$slot.failed" && said=
    echo "$cause" >>"$slot.failed"
  else
    [ ! -e "$slot.failed" ] || add "thief $step has now succeeded."
    touch "$slot.done"
  fi
  rm -f "$slot.pid"
  notify
  [ $status -eq 0 ] || failure=$status
}

# Its slots have a folder of their own, as the routine's day has not begun.
if_offered() {
  [ "$clock" -ge "$2" ] && [ "$clock" -lt "$3" ] || return 0
  sed "s/#.*//; s/[\"']//g; s/$1 *: *false//g" params.yaml 2>/dev/null | grep -qE "(^|[{, ])$1 *:" || return 0
  usual=$state state=.thief/offers/$today
  [ -d "$state" ] || { rm -rf .thief/offers && mkdir -p "$state"; }
  if_due "offer-$1" "$2" "$3"
  state=$usual
}

cd "$(dirname "$0")/.." || exit 1
exec 3>&2 # for a notice while standard error is hidden
zone=Europe/Brussels no_clock= slot= said= failure=0
# Without its file, a zone silently means UTC. The fixed rule then serves to raise the error on time.
if [ "$(TZ=$zone date +%z)" = +0000 ]; then
  zone=CET-1CEST,M3.5.0,M10.5.0/3
  [ "$1" != due ] && [ -z "$2" ] || no_clock=yes
fi
now=$(TZ=$zone date '+%Y-%m-%d %H%M')
# The 1 keeps 0830 from being read as octal.
today=${now% *} clock=$((1${now#* } - 10000))

if [ "$1" != due ]; then
  [ -z "$2" ] || [ $((clock / 100)) -eq "$2" ] || exit 0
  step=$1
  attempt
  notify
  exit $status
fi
morning_timetable
if [ $clock -lt $day_starts ]; then
  [ -d $state ] || exit $failure
  clock=$((clock + 2400))
elif [ ! -e "$state/$today" ]; then
  set_aside_old_orders
  rm -rf $state && mkdir -p $state && touch "$state/$today"
fi
timetable
exit $failure
