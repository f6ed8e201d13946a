# shellcheck shell=bash disable=SC2317
# Read through BASH_ENV by each bash of the driver. spark-class ends by starting the JVM with `exec`; this puts
# ExitWhenDone in the place of its main class. Janino, which every Spark has, compiles that on the spot.
if [[ ${0##*/} == spark-class && $1 == org.apache.spark.deploy.SparkSubmit ]]; then
  exec() {
    local java=()
    while (($#)) && [[ $1 != org.apache.spark.deploy.SparkSubmit ]]; do java+=("$1"); shift; done
    (($#)) && java+=(org.codehaus.janino.SimpleCompiler /opt/spark-constructs/exit/ExitWhenDone.java ExitWhenDone "${@:2}")
    builtin exec "${java[@]}"
  }
fi
