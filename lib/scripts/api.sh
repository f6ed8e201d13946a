# shellcheck shell=bash disable=SC2155
# Defines `api METHOD PATH`. Spark's images have curl or wget, but no kubectl.
api() {
  local account=/var/run/secrets/kubernetes.io/serviceaccount
  local url=https://kubernetes.default.svc/api/v1/namespaces/$(<$account/namespace)/$2
  local login="Authorization: Bearer $(<$account/token)"
  if command -v curl >/dev/null; then curl -fsSN --noproxy '*' --cacert $account/ca.crt -H "$login" -X "$1" "$url"
  else wget -qO- --no-proxy --ca-certificate $account/ca.crt --header "$login" --method "$1" "$url"; fi
}
