# shellcheck shell=bash
# Follows api.sh. Takes the driver's template, then the arguments of spark-submit.
# spark-submit exits with 0 whatever becomes of the driver, and leaves it without an owner. The driver's fixed name
# is the lock: it cannot be made again until the last one has gone.
driver="pods?pretty=false&fieldSelector=metadata.name=$DRIVER_NAME"
mine="&labelSelector=spark-constructs/submitter=$SUBMITTER_UID"
# Inside a trap, a bare `return` would give the status from before the signal.
exists() {
  local found try
  # shellcheck disable=SC2034
  for try in {1..60}; do
    found=$(api GET "$driver$1") && { [[ $found != *'"items":[]'* ]]; return $?; }
    sleep 2
  done
  echo "The API server does not answer about $DRIVER_NAME." >&2; exit 1
}
remove() { while exists "$1"; do api DELETE "$driver$1" >/dev/null; sleep 1; done; }
# A foreground deletion of the Job waits for this pod and not for the driver, so this pod has to outlast the driver.
trap 'remove "$mine"; exit 143' TERM
remove ""
template=$(<"$1")
template=${template/@SUBMITTER_NAME@/$SUBMITTER_NAME}
echo "${template/@SUBMITTER_UID@/$SUBMITTER_UID}" >/tmp/driver.json
"${SPARK_HOME:-/opt/spark}/bin/spark-submit" "${@:2}" || exit
while exists ",status.phase=Pending$mine"; do sleep 1; done
api GET "pods/$DRIVER_NAME/log?follow=true&container=spark-kubernetes-driver" & wait
while exists ",status.phase!=Succeeded,status.phase!=Failed$mine"; do sleep 1; done
exists ",status.phase=Succeeded$mine" || { echo "The driver $DRIVER_NAME failed or was deleted." >&2; exit 1; }
