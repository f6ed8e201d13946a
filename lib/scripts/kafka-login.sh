# shellcheck shell=bash disable=SC2016
# Read through BASH_ENV by each bash of a pod. Writes the files that keep Kafka's secrets out of a query's options, which
# Spark shows. JAAS expands "${name}" and has no escape for it, so a dollar is written as a property that holds one.
(
  { set +x; } 2>/dev/null
  umask 077
  cd "$SPARK_KAFKA_FOLDER" || exit
  quoted() { printenv "$1" | sed -e 's/[\\"]/\\&/g' -e 's/\$/${constructs.dollar}/g'; }
  if [[ -n ${SPARK_KAFKA_MODULE-} && ! -e jaas.conf ]]; then
    printf 'KafkaClient { %s required username="%s" password="%s"; };\n' \
      "$SPARK_KAFKA_MODULE" "$(quoted SPARK_KAFKA_USER)" "$(quoted SPARK_KAFKA_PASSWORD)" >jaas.conf
  fi
  if [[ -n ${SPARK_KAFKA_CERTIFICATE-} && ! -e client.pem ]]; then
    { cat "$SPARK_KAFKA_CERTIFICATE/tls.key" && echo && cat "$SPARK_KAFKA_CERTIFICATE/tls.crt"; } >client.pem
  fi
)
