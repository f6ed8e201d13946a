# shellcheck shell=bash
# Runs in spark-submit, or before the submitter's script. With --properties-file, Spark before 4.0.1 ignores the image's
# spark-defaults.conf, so this replaces that option by one --conf for each line of the file.
if [[ $0 == *submit ]]; then
  words=()
  while (($#)) && [[ "$1 ${2-}" != '--properties-file /opt/spark-constructs/settings/spark.properties' ]]; do words+=("$1"); shift; done
  if (($#)); then
    while IFS= read -r line; do printf -v line %b "$line"; words+=(--conf "$line"); done <"$2" || exit
    shift 2
  fi
  set -- "${words[@]}" "$@"
fi
