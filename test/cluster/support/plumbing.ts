// What a backend needs for its own plumbing. docs/cluster/backends.md lists these differences.
export const PLUMBING_ENV =
  /^(SPARK_(DRIVER_|EXECUTOR_(ID|POD)|APPLICATION_ID|CONF_DIR|USER|JAVA_OPT_|LOCAL_DIRS)|_SPARK_AUTH_SECRET|PYSPARK_)/;
export const PLUMBING_VOLUME =
  /^(kube-api-access-|spark-conf-volume|pod-template-volume|spark-constructs-(executor|settings)|spark-local-dir-1$)/;
export const PLUMBING_LABEL =
  /^(spark-(app|version|exec)|spark-constructs\/(run|submitter|executor|settings)|sparkoperator\.|spark\.operator\/|(batch\.kubernetes\.io\/)?(controller-uid|job-name))/;
