# shellcheck shell=bash
# Takes an empty folder, then folders of the image. Fills it with what Spark's container mounts over the image's own:
# a password file that names the user, without which Hadoop cannot log in, and writable copies of those folders.
cat /etc/passwd >"$1/passwd" || exit
id -un >/dev/null 2>&1 || echo "spark:x:$(id -u):$(id -g)::/tmp:/bin/false" >>"$1/passwd"
for folder in "${@:2}"; do
  mkdir -p "$1$folder" || exit
  # What this user cannot read was of no use to it.
  [[ ! -d $folder ]] || cp -Rf "$folder/." "$1$folder" || true
done
