# shellcheck shell=bash
# Takes install_requirements.py and its arguments, and runs it with the Python that Spark will use.
exec "${PYSPARK_PYTHON:-python3}" -c "$@"
