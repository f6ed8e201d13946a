# shellcheck shell=bash
# Read through BASH_ENV by each bash of the driver. JDBC finds a driver by its URL only among the jars that the JVM started
# with, and packages come later. If this fails, Spark's own download of the same jar says why.
if [[ ${0##*/} == spark-submit ]]; then
  drivers=$(mktemp -d)
  read -ra options <<<"${SPARK_NETWORK_OPTIONS-}"
  for package in $SPARK_JDBC_PACKAGES; do
    IFS=: read -ra coordinates <<<"$package"
    "${JAVA_HOME:+$JAVA_HOME/bin/}java" -XX:TieredStopAtLevel=1 -Xmx128m "${options[@]}" \
      -cp "$(echo "${SPARK_HOME:-/opt/spark}"/jars/ivy-*.jar)" org.apache.ivy.Main -settings "$SPARK_IVY_SETTINGS" -cache "$drivers/cache" \
      -dependency "${coordinates[@]}" -confs default -notransitive -types jar bundle -retrieve "$drivers/[artifact].jar" >/dev/null 2>&1
  done
  export SPARK_DIST_CLASSPATH="${SPARK_DIST_CLASSPATH:+$SPARK_DIST_CLASSPATH:}$drivers/*"
fi
