# shellcheck shell=bash
# Read through BASH_ENV by each bash of the driver. An entry point may log its arguments, so they hold stand-ins for
# secrets until they are inside spark-submit. The pod's address in a stand-in keeps users' text from looking like one.
if [[ ${0##*/} == spark-submit && $* == *"at $SPARK_DRIVER_BIND_ADDRESS>"* ]]; then
  set +x
  unset SPARK_PRINT_LAUNCH_COMMAND
  reveal() {
    local rest=$1 name value form="<secret ([-.[:alnum:]_]+) at ${SPARK_DRIVER_BIND_ADDRESS//./[.]}>"
    revealed=
    while [[ $rest =~ $form ]]; do
      name=${BASH_REMATCH[1]}
      # The dot keeps final line ends. Kubernetes too leaves an unknown variable as it is written.
      value=$(printenv -- "$name" && echo .) || value="\$($name)"$'\n.'
      revealed+=${rest%%"${BASH_REMATCH[0]}"*}${value%$'\n.'}
      rest=${rest#*"${BASH_REMATCH[0]}"}
    done
    revealed+=$rest
  }
  # Spark hides the command line in its UI and event log if it holds the word "secret".
  words=(--conf spark.app.hasSecrets=true)
  for word; do reveal "$word"; words+=("$revealed"); done
  set -- "${words[@]}"
fi
