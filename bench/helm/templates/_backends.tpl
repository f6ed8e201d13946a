{{- define "native-job" }}
{{- $driver := merge (dict "role" "driver") . }}
{{- $executor := merge (dict "apiVersion" "v1" "kind" "Pod") (include "pod" (merge (dict "role" "executor") .) | fromYaml) }}
{{- $conf := include "whole-conf" . | fromYaml }}
{{- $_ := set $conf "spark.driver.blockManager.port" "7079" }}
{{- $_ := set $conf "spark.driver.port" "7078" }}
{{- $_ := set $conf "spark.kubernetes.driver.service.deleteOnTermination" "false" }}
{{- $_ := set $conf "spark.kubernetes.executor.podTemplateFile" "/opt/spark-constructs/executor/pod.json" }}
{{- $_ := set $conf "spark.master" "k8s://https://kubernetes.default.svc:443" }}
{{- $memory := add (include "heap" $driver) (include "overhead-mib" $driver) -}}
backoffLimit: 0
podReplacementPolicy: Failed
template:
  metadata: {{- include "pod-metadata" $driver | nindent 4 }}
      spark-constructs/executor: {{ toJson $executor | quote }}
  spec: {{- include "pod-spec" $driver | nindent 4 }}
    restartPolicy: Never
    volumes:
      - { name: spark-local-dir-1, emptyDir: {} }
      - name: spark-constructs-executor
        downwardAPI:
          items: [{ path: pod.json, fieldRef: { fieldPath: "metadata.annotations['spark-constructs/executor']" } }]
    containers:
      - {{- include "container" $driver | nindent 8 }}
        - { name: SPARK_LOCAL_DIRS, value: /var/data/spark }
        - { name: SPARK_DRIVER_BIND_ADDRESS, valueFrom: { fieldRef: { fieldPath: status.podIP } } }
        - { name: SPARK_DRIVER_POD_NAME, valueFrom: { fieldRef: { fieldPath: metadata.name } } }
        - { name: SPARK_DRIVER_NAMESPACE, valueFrom: { fieldRef: { fieldPath: metadata.namespace } } }
        image: {{ .values.image }}
        imagePullPolicy: IfNotPresent
        ports:
          - { containerPort: 7078, name: driver-rpc-port }
          - { containerPort: 7079, name: blockmanager }
          - { containerPort: 4040, name: spark-ui }
        resources:
          limits: { memory: {{ $memory }}Mi }
          requests: { cpu: '1', memory: {{ $memory }}Mi }
        volumeMounts:
          - { name: spark-local-dir-1, mountPath: /var/data/spark }
          - { name: spark-constructs-executor, mountPath: /opt/spark-constructs/executor, readOnly: true }
        args:
          - driver
          {{- range $key, $value := $conf }}
          - --conf
          - {{ $key }}={{ $value }}
          {{- end }}
          - --conf
          - spark.driver.host=$(SPARK_DRIVER_BIND_ADDRESS)
          - --conf
          - spark.kubernetes.driver.pod.name=$(SPARK_DRIVER_POD_NAME)
          - --conf
          - spark.kubernetes.namespace=$(SPARK_DRIVER_NAMESPACE)
          - --class
          - {{ .job.main.class }}
          - {{ .job.main.jar }}
          {{- toYaml .job.args | nindent 10 }}
{{- end }}

{{- define "native" -}}
apiVersion: batch/v1
{{- with .job.schedule }}
kind: CronJob
spec:
  schedule: {{ quote .cron }}
  timeZone: {{ .timeZone }}
  concurrencyPolicy: Forbid
  failedJobsHistoryLimit: 1
  successfulJobsHistoryLimit: 3
  jobTemplate:
    metadata:
      labels: { spark-constructs/workload: {{ $.name }} }
    spec: {{- include "native-job" $ | nindent 6 }}
{{- else }}
kind: Job
spec: {{- include "native-job" . | nindent 2 }}
{{- end }}
{{- end }}

{{- define "kubeflow-application" }}
{{- $driver := merge (dict "role" "driver") . }}
{{- $executor := merge (dict "role" "executor") . -}}
type: Python
mode: cluster
image: {{ .values.image }}
sparkVersion: {{ .values.sparkVersion }}
mainApplicationFile: {{ .job.main.python }}
arguments: {{ toJson .job.args }}
restartPolicy: { type: Never }
sparkConf: {{- include "conf" . | indent 2 }}
driver:
  cores: 1
  memory: {{ .job.driver.memory }}
  memoryOverhead: {{ include "overhead" $driver }}
  serviceAccount: {{ .name }}
  template: {{- include "pod" $driver | nindent 4 }}
executor:
  cores: {{ .job.executor.cores }}
  memory: {{ .job.executor.memory }}
  memoryOverhead: {{ include "overhead" $executor }}
  template: {{- include "pod" $executor | nindent 4 }}
{{- with .job.executor.instances }}
{{- if kindIs "map" . }}
dynamicAllocation: { enabled: true, minExecutors: {{ .min }}, maxExecutors: {{ .max }}, shuffleTrackingEnabled: true }
{{- else }}
  instances: {{ . }}
{{- end }}
{{- end }}
{{- end }}

{{- define "kubeflow" -}}
apiVersion: sparkoperator.k8s.io/v1beta2
{{- with .job.schedule }}
kind: ScheduledSparkApplication
spec:
  schedule: {{ quote .cron }}
  timeZone: {{ .timeZone }}
  concurrencyPolicy: Forbid
  failedRunHistoryLimit: 1
  successfulRunHistoryLimit: 3
  template: {{- include "kubeflow-application" $ | nindent 4 }}
{{- else }}
kind: SparkApplication
spec: {{- include "kubeflow-application" . | nindent 2 }}
{{- end }}
{{- end }}

{{- define "apache" -}}
apiVersion: spark.apache.org/v1
kind: SparkApplication
spec:
  mainClass: org.apache.spark.deploy.PythonRunner
  pyFiles: {{ .job.main.python }}
  driverArgs: {{ toJson .job.args }}
  runtimeVersions: { sparkVersion: {{ .values.sparkVersion }} }
  applicationTolerations: { resourceRetainPolicy: Always }
  sparkConf: {{- include "whole-conf" . | indent 4 }}
    spark.kubernetes.driver.podTemplateContainerName: spark-kubernetes-driver
    spark.kubernetes.executor.deleteOnTermination: 'true'
  {{- range $role := list "driver" "executor" }}
  {{ $role }}Spec:
    podTemplateSpec: {{- include "pod" (merge (dict "role" $role) $) | nindent 6 }}
  {{- end }}
{{- end }}
