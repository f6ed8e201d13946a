# shellcheck shell=bash
# Follows api.sh. The Kubeflow operator makes the application an owner of each executor, so a killed driver's outlive
# it and hold their claims.
api DELETE "pods?labelSelector=spark-constructs/workload=$SPARK_WORKLOAD,spark-role=executor" >/dev/null || exit
exec "$@"
