# shellcheck shell=bash
# A scheduled run's name ends in its time: in minutes from a CronJob, in seconds or finer from Kubeflow.
stamp=${SPARK_RUN_NAME##*-}
now=$(date +%s)
due=0
if [[ $stamp =~ ^[0-9]{8}$ ]]; then due=$((10#$stamp * 60))
elif [[ $stamp =~ ^[0-9]{10,}$ ]]; then due=$((10#${stamp:0:10})); fi
# A name given by hand may end in digits too, such as a date. No schedule is over a year late, and no clock days behind.
if ((due < now - 400 * 86400 || due > now + 2 * 86400)); then
  echo "$SPARK_RUN_NAME was not started by the schedule, so its date is today's." >&2; due=$now
fi
if [[ $SPARK_RUN_ZONE != UTC && ! -e /usr/share/zoneinfo/$SPARK_RUN_ZONE ]]; then
  echo "The image has no data for the time zone $SPARK_RUN_ZONE. Install tzdata in it." >&2; exit 1
fi
time=$(TZ=$SPARK_RUN_ZONE date -d "@$due" -Iseconds)
# Kubernetes has expanded the two variables in the arguments to stand-ins.
set -- "${@//"$SPARK_RUN_TIME"/$time}"
set -- "${@//"$SPARK_RUN_DATE"/${time%T*}}"
SPARK_RUN_TIME=$time SPARK_RUN_DATE=${time%T*} exec "$@"
