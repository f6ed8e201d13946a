# shellcheck shell=bash
# Takes the text of Trust.java, then its arguments. Spark's images have no javac, but every Spark has Janino.
printf %s "$1" >"$2/Trust.java" || exit
exec "${JAVA_HOME:+$JAVA_HOME/bin/}java" -XX:TieredStopAtLevel=1 -XX:-UsePerfData -Xmx48m -cp "${SPARK_HOME:-/opt/spark}/jars/*" \
  org.codehaus.janino.SimpleCompiler "$2/Trust.java" Trust "${@:2}"
