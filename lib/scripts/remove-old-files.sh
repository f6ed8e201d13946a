# shellcheck shell=bash
# Takes a folder and an age in seconds. On Kubernetes nothing tells the shuffle service that an application has ended,
# so age is all there is to go by.
trap exit TERM
while :; do
  for folder in "$1"/blockmgr-* "$1"/spark-*; do
    if [[ -d $folder ]] && fresh=$(find "$folder" -newermt "$2 seconds ago" -print -quit) && [[ -z $fresh ]]; then
      rm -rf -- "$folder" && echo "Removed $folder"
    fi
  done
  sleep $(($2 < 600 ? $2 : 600)) & wait
done
