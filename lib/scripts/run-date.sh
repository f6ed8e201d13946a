# shellcheck shell=bash disable=SC2154
# May follow run-start.sh. Works out the run's date, unless it was given one.
due_time() {
  # A scheduled run's name ends in its time: in minutes from a CronJob, in seconds or finer from Kubeflow.
  local stamp=${SPARK_RUN_NAME##*-} due=0 now
  now=$(date +%s)
  if [[ $stamp =~ ^[0-9]{8}$ ]]; then due=$((10#$stamp * 60))
  elif [[ $stamp =~ ^[0-9]{10,}$ ]]; then due=$((10#${stamp:0:10})); fi
  # A name given by hand may end in digits too, such as a date. No schedule is over a year late, and no clock days behind.
  if ((due >= now - 400 * 86400 && due <= now + 2 * 86400)); then echo $due; return; fi
  echo "$SPARK_RUN_NAME was not started by a schedule, so its date follows from its start." >&2
  declare -F run_start >/dev/null && run_start || echo "$now"
}
if [[ $SPARK_RUN_ZONE != UTC && ! -e /usr/share/zoneinfo/$SPARK_RUN_ZONE ]]; then
  echo "The image has no data for the time zone $SPARK_RUN_ZONE. Install tzdata in it." >&2; exit 1
fi
day=$SPARK_PARAMETER_run_date
if [[ -z $day ]]; then
  time=$(TZ=$SPARK_RUN_ZONE date -d "@$(due_time)" -Iseconds)
  day=$(date -u -d "${time%T*} ${SPARK_RUN_OFFSET:-0} days" +%F)
elif [[ $(date -u -d "$day" +%F 2>/dev/null) == "$day" ]]; then
  # Where the clocks go forward at midnight, the day starts at one.
  time=$(TZ=$SPARK_RUN_ZONE date -d "$day" -Iseconds 2>/dev/null || TZ=$SPARK_RUN_ZONE date -d "$day 01:00" -Iseconds)
else
  echo "The parameter run_date is not a date. Write it like 2026-06-01." >&2; exit 1
fi
# Kubernetes has expanded the two variables in the arguments to stand-ins.
set -- "${@//"$SPARK_RUN_TIME"/$time}"
set -- "${@//"$SPARK_RUN_DATE"/$day}"
SPARK_RUN_TIME=$time SPARK_RUN_DATE=$day SPARK_PARAMETER_run_date=$day exec "$@"
