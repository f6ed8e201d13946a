# shellcheck shell=bash disable=SC1091
# Runs in an image's build, in a folder with what `spark-constructs dockerfile` wrote. Downloads what pods otherwise would.
set -e
umask 022
cd "$(dirname "$0")"
secrets=/run/secrets spark=${SPARK_HOME:-/opt/spark}
if [[ -e Trust.java ]]; then
  "${JAVA_HOME:+$JAVA_HOME/bin/}java" -cp "$spark/jars/*" org.codehaus.janino.SimpleCompiler Trust.java Trust . $secrets/ca
  export PIP_CERT=$PWD/bundle.pem CURL_CA_BUNDLE=$PWD/bundle.pem SSL_CERT_FILE=$PWD/bundle.pem
  export SPARK_SUBMIT_OPTS=-Djavax.net.ssl.trustStore=$PWD/store.jks
fi
log_in() {
  unset SPARK_MIRROR_USER SPARK_MIRROR_PASSWORD
  [[ -e $secrets/$1-password ]] || return 0
  SPARK_MIRROR_USER=$(<"$secrets/$1-user") SPARK_MIRROR_PASSWORD=$(<"$secrets/$1-password")
  export SPARK_MIRROR_USER SPARK_MIRROR_PASSWORD
}
if [[ -e requirements.txt ]]; then
  log_in python
  "${PYSPARK_PYTHON:-python3}" install_requirements.py /opt/spark-libraries/python "$(<requirements.txt)" "$(<constraints.txt)"
fi
if [[ -e packages.conf ]]; then
  log_in maven
  # A build's host name may not resolve.
  export SPARK_LOCAL_IP=127.0.0.1
  [[ ! -e ivysettings.xml ]] || echo "spark.jars.ivySettings=$PWD/ivysettings.xml" >>packages.conf
  # Spark's own resolution, so that the jars are the ones that a pod gets. The class only prints Ivy's version.
  BASH_ENV=$PWD/mirror-realm.sh "$spark/bin/spark-submit" --properties-file packages.conf --conf "spark.jars.ivy=$PWD/ivy" \
    --class org.apache.ivy.Main spark-internal -version
  mkdir -p /opt/spark-libraries && mv ivy/jars /opt/spark-libraries/jars
fi
rm -rf "$PWD"
