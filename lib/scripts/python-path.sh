# shellcheck shell=bash
# Read through BASH_ENV by each bash of a pod. A variable of the pod would replace the image's own PYTHONPATH.
[[ :${PYTHONPATH-}: == *":$SPARK_PYTHON_PATH:"* ]] || export PYTHONPATH=$SPARK_PYTHON_PATH${PYTHONPATH:+:$PYTHONPATH}
