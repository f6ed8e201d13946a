# shellcheck shell=bash
# Follows api.sh. Defines `run_start`, which prints when the run's object was made: the same for each of its attempts.
run_start() {
  local object made='"creationTimestamp": ?"([^"]+)"'
  object=$(api GET "../../../../apis/${SPARK_RUN_OBJECTS/NAMESPACE/$SPARK_RUN_NAMESPACE}/$SPARK_RUN_NAME") &&
    [[ $object =~ $made ]] && date -d "${BASH_REMATCH[1]}" +%s
}
