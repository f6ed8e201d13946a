# shellcheck shell=bash
# Read through BASH_ENV by each bash of a pod. Lets relative paths find a folder's data, which Spark has yet to unpack.
# Slashes separate the names.
(
  cd "${SPARK_CODE_FOLDER%/*}" || exit
  IFS=/ read -ra names <<<"$SPARK_CODE_DATA"
  for name in "${names[@]}"; do [[ -e $name || -L $name ]] || ln -s -- "$SPARK_CODE_FOLDER/$name" "$name"; done
)
