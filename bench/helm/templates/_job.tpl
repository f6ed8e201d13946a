{{/* Each takes { name, job, values }, and some also a role. */}}

{{- define "metadata" -}}
labels:
  spark-constructs/workload: {{ .name }}
name: {{ .name }}
namespace: {{ .values.namespace }}
{{- end }}

{{- define "heap" }}{{ mul (trimSuffix "g" (get .job .role).memory) 1024 }}{{ end }}

{{- define "overhead-mib" }}{{ max 384 (div (mul (include "heap" .) (ternary 4 1 (hasKey .job.main "python"))) 10) }}{{ end }}

{{- define "overhead" }}
{{- $mib := include "overhead-mib" . }}
{{- if mod $mib 1024 }}{{ $mib }}m{{ else }}{{ div $mib 1024 }}g{{ end }}
{{- end }}

{{- define "env" }}
{{- range $name, $value := .job.env }}
- name: {{ $name }}
  {{- if kindIs "map" $value }}
  valueFrom:
    secretKeyRef: { key: {{ $value.key }}, name: {{ $value.secret }} }
  {{- else }}
  value: {{ quote $value }}
  {{- end }}
{{- end }}
{{- end }}

{{- define "container" -}}
name: spark-kubernetes-{{ .role }}
securityContext:
  allowPrivilegeEscalation: false
  capabilities: { drop: [ALL] }
env:
{{- include "env" . }}
{{- end }}

{{- define "pod-metadata" -}}
labels:
  sidecar.istio.io/inject: 'false'
  spark-constructs/workload: {{ .name }}
  spark-role: {{ .role }}
annotations:
  linkerd.io/inject: disabled
  {{- if and .job.executor.spot (eq .role "driver") }}
  karpenter.sh/do-not-disrupt: 'true'
  {{- end }}
{{- end }}

{{- define "pod-spec" -}}
automountServiceAccountToken: {{ eq .role "driver" }}
serviceAccountName: {{ .name }}
securityContext:
  fsGroup: 185
  fsGroupChangePolicy: OnRootMismatch
  runAsGroup: 185
  runAsNonRoot: true
  runAsUser: 185
  seccompProfile: { type: RuntimeDefault }
{{- if and .job.executor.spot (eq .role "driver") }}
affinity:
  nodeAffinity:
    requiredDuringSchedulingIgnoredDuringExecution:
      nodeSelectorTerms:
        - matchExpressions: [{ key: karpenter.sh/capacity-type, operator: NotIn, values: [spot] }]
{{- else if .job.executor.spot }}
nodeSelector: { karpenter.sh/capacity-type: spot }
terminationGracePeriodSeconds: 120
tolerations: [{ effect: NoSchedule, key: karpenter.sh/capacity-type, operator: Equal, value: spot }]
{{- end }}
{{- end }}

{{- define "pod" -}}
metadata: {{- include "pod-metadata" . | nindent 2 }}
spec: {{- include "pod-spec" . | nindent 2 }}
  containers:
    - {{- include "container" . | nindent 6 }}
{{- end }}

{{/* The settings of every backend. */}}
{{- define "conf" }}
{{- range $key, $value := .job.sparkConf }}
{{ $key }}: {{ quote $value }}
{{- end }}
{{- if .job.executor.spot }}
spark.decommission.enabled: 'true'
spark.storage.decommission.enabled: 'true'
spark.storage.decommission.rddBlocks.enabled: 'true'
spark.storage.decommission.shuffleBlocks.enabled: 'true'
{{- end }}
{{- with .job.shuffle }}
{{- $volume := "spark.kubernetes.executor.volumes.persistentVolumeClaim.spark-local-dir-shuffle" }}
spark.kubernetes.allocation.executor.timeout: 60s
spark.kubernetes.driver.ownPersistentVolumeClaim: 'true'
spark.kubernetes.driver.reusePersistentVolumeClaim: 'true'
spark.kubernetes.driver.waitToReusePersistentVolumeClaim: 'true'
{{ $volume }}.mount.path: /var/data/shuffle/spark-x/executor-x
{{ $volume }}.options.claimName: OnDemand
{{ $volume }}.options.sizeLimit: {{ .size }}
{{ $volume }}.options.storageClass: {{ .storageClass }}
spark.shuffle.sort.io.plugin.class: org.apache.spark.shuffle.KubernetesLocalDiskShuffleDataIO
{{- end }}
{{- end }}

{{/* Those too for which Kubeflow has fields. */}}
{{- define "whole-conf" }}
{{- include "conf" . }}
spark.app.name: {{ .name }}
spark.kubernetes.authenticate.driver.serviceAccountName: {{ .name }}
spark.kubernetes.container.image: {{ .values.image }}
spark.kubernetes.driver.ownPersistentVolumeClaim: 'false'
{{- range $role := list "driver" "executor" }}
spark.{{ $role }}.cores: {{ (get $.job $role).cores | default 1 | quote }}
spark.{{ $role }}.memory: {{ (get $.job $role).memory }}
spark.{{ $role }}.memoryOverhead: {{ include "overhead" (dict "job" $.job "role" $role) }}
{{- end }}
{{- with .job.executor.instances }}
{{- if kindIs "map" . }}
spark.dynamicAllocation.enabled: 'true'
spark.dynamicAllocation.maxExecutors: {{ quote .max }}
spark.dynamicAllocation.minExecutors: {{ quote .min }}
spark.dynamicAllocation.shuffleTracking.enabled: 'true'
{{- else }}
spark.executor.instances: {{ quote . }}
{{- end }}
{{- end }}
{{- end }}
