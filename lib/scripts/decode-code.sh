# shellcheck shell=bash
# Read through BASH_ENV by each bash of the driver. Joins the parts of the program's archive, which Spark then unpacks and
# serves to executors.
if [[ ${0##*/} == spark-submit && ! -e $SPARK_CODE_FILE ]]; then
  parts=("$SPARK_CODE_SOURCE"/part-*)
  if [[ ! -e ${parts[0]} || ${#parts[@]} != "$SPARK_CODE_PARTS" ]]; then
    echo "This run's code, ${SPARK_CODE_FILE##*/}, is no longer in its ConfigMaps. Start a run of the deployed version." >&2
    exit 1
  fi
  cat "${parts[@]}" | base64 -d >"$SPARK_CODE_FILE.new" && mv "$SPARK_CODE_FILE.new" "$SPARK_CODE_FILE" || exit
fi
