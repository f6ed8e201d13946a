# shellcheck shell=bash
# Read through BASH_ENV by each bash of the driver. Ivy sends a login only to a realm whose name it has been told.
if [[ ${0##*/} == spark-submit ]]; then
  probe=$SPARK_MIRROR_URL/org/apache/ivy/ivy/maven-metadata.xml
  if command -v curl >/dev/null; then answer=$(curl -sSI -m 60 "$probe"); else answer=$(wget -S --spider -t 1 -T 60 "$probe" 2>&1); fi
  realm='[Bb]asic [Rr]ealm="([^"]*)"'
  [[ $answer =~ $realm ]] && export SPARK_MIRROR_REALM=${BASH_REMATCH[1]}
fi
