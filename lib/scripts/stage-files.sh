# shellcheck shell=bash
# Read through BASH_ENV by each bash of the driver. Spark copies each file into the working folder, and deletes the target
# first. Those that are there already are given to it as copies. Slashes separate their names.
if [[ ${0##*/} == spark-submit ]]; then
  IFS=/ read -ra staged <<<"$SPARK_STAGED_FILES"
  mkdir -p "$SPARK_STAGING_FOLDER" && cp -- "${staged[@]}" "$SPARK_STAGING_FOLDER"
fi
