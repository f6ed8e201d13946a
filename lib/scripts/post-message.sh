# shellcheck shell=bash
# Posts SPARK_MESSAGE to SPARK_WEBHOOK_URL. Neither program prints the URL's path, which is the secret.
[[ $SPARK_MESSAGE == '{"'* ]] || { echo "Argo Workflows could not work out the message." >&2; exit 1; }
# A Secret that was made from a file ends in a line end.
url=${SPARK_WEBHOOK_URL//[[:space:]]/}
[[ $url =~ ^https?://[^/] ]] || { echo "The webhook's Secret does not hold an http or https URL." >&2; exit 1; }
type='Content-Type: application/json'
if command -v curl >/dev/null; then curl -gfsS -m 30 --retry 3 --retry-connrefused -o /dev/null -H "$type" --data-raw "$SPARK_MESSAGE" "$url"
else wget -q -T 30 -t 4 --retry-connrefused -O /dev/null --header "$type" --post-data "$SPARK_MESSAGE" "$url"; fi ||
  { echo "The webhook did not take the message." >&2; exit 1; }
echo "Posted $SPARK_MESSAGE"
