#!/usr/bin/env bash
# Checks the Python that runs in pods. The scripts that edition 1 embeds are left out, as a change to one would run jobs again.
set -euo pipefail
cd "$(dirname "$0")/../lib/scripts"

files=()
for file in *.py; do
  [[ $file == run_sql_edition_1.py || $file == install_requirements.py ]] || files+=("$file")
done
# The official images of Spark 3.5 may have Python 3.8.
ruff check --no-cache --target-version py38 --line-length 140 --select E,F,W,B,ANN,I --ignore ANN401 "${files[@]}"
python3 -m mypy --strict --ignore-missing-imports --cache-dir /dev/null "${files[@]}"
