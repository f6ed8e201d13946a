# shellcheck shell=bash
# Follows api.sh. A restarted container is in the same pod, which still owns what the last driver made. Each start
# therefore notes its application id, by which the next one deletes those things.
last=/opt/spark-constructs/state/app-id
if [[ -s $last ]]; then
  for kind in $SPARK_DRIVER_OWNS; do
    api DELETE "$kind?labelSelector=spark-app-selector=$(<$last)" >/dev/null || exit
  done
fi
id=spark-${SPARK_DRIVER_POD_UID//-/}-$(date +%s)
echo "$id" >$last
SPARK_SUBMIT_OPTS="$SPARK_SUBMIT_OPTS -Dspark.app.id=$id" exec "$@"
