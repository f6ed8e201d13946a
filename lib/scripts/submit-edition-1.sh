# shellcheck shell=bash
# submit.sh as edition 1 has it. Its text is in the template of finished jobs, so it never changes.
driver="pods?pretty=false&fieldSelector=metadata.name=$DRIVER_NAME"
mine="&labelSelector=spark-constructs/submitter=$SUBMITTER_UID"
exists() {
  local found try
  # shellcheck disable=SC2034
  for try in {1..60}; do
    found=$(api GET "$driver$1") && { [[ $found != *'"items":[]'* ]]; return; }
    sleep 2
  done
  echo "The API server does not answer about $DRIVER_NAME." >&2; exit 1
}
remove() { while exists "$1"; do api DELETE "$driver$1" >/dev/null; sleep 1; done; }
# Inside a trap, bash gives the bare `return` above the status from before the signal. So after a failed or interrupted command this
# deletes nothing, which leaves the driver to its owner reference; after any other it deletes, and goes on until the pod is
# killed.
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
