apiVersion: v1
kind: Namespace
metadata:
  name: {{ .Values.namespace }}
  labels:
    pod-security.kubernetes.io/enforce: restricted
    pod-security.kubernetes.io/warn: restricted
---
apiVersion: v1
kind: ResourceQuota
metadata: { name: {{ .Values.namespace }}, namespace: {{ .Values.namespace }} }
spec:
  hard: {{- toYaml .Values.quota | nindent 4 }}
{{- $values := omit .Values "jobs" }}
{{- range $name, $job := .Values.jobs }}
{{- $context := dict "name" $name "job" $job "values" $values }}
{{- $metadata := include "metadata" $context | nindent 2 }}
---
apiVersion: v1
kind: ServiceAccount
metadata: {{- $metadata }}
automountServiceAccountToken: false
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata: {{- $metadata }}
rules:
  - { apiGroups: [''], resources: [pods], verbs: [create, delete, deletecollection, get, list, watch] }
  - { apiGroups: [''], resources: [configmaps], verbs: [create, deletecollection] }
  {{- if ne $job.backend "native" }}
  - { apiGroups: [''], resources: [services], verbs: [deletecollection] }
  {{- end }}
  {{- if $job.shuffle }}
  - { apiGroups: [''], resources: [persistentvolumeclaims], verbs: [create, deletecollection, list] }
  {{- end }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata: {{- $metadata }}
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: Role, name: {{ $name }} }
subjects: [{ kind: ServiceAccount, name: {{ $name }}, namespace: {{ $values.namespace }} }]
---
metadata: {{- $metadata }}
{{ include $job.backend $context }}
{{- end }}
