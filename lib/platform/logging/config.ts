import type * as Yaml from 'yaml';
import { type Dictionary, mapValues } from '../../model/data';
import { ROLE_LABEL, WORKLOAD_LABEL } from '../../model/manifest';
import { type OutputPlan, variableOf } from './outputs';

export const LOG_FOLDER = '/var/log';
export const STATE_FOLDER = '/var/lib/fluent-bit';
export const HTTP_PORT = 2020;

// Working fields, which are removed at the end.
const POD = '_pod_';
const LABEL = '_pod_label_';
const FILE = '_pod_file_';
const LINE = '_line';

// The kubelet names a file <pod>_<namespace>_<container>-<id>.log, and none of these has an underscore.
const FILE_NAME = {
  name: 'container-log-file',
  format: 'regex',
  regex:
    `/(?<${FILE}pod>[^/_]+)_(?<${FILE}namespace>[^/_]+)_` +
    `(?<${FILE}container>spark-kubernetes-(?<${FILE}role>driver|executor)|[^/_]+)-[0-9a-f]{64}\\.log$`,
};

/** Where each field of a record comes from. The later source wins. */
const FIELDS = [
  ...['namespace', 'pod', 'container', 'role'].map((field) => [`${FILE}${field}`, field]),
  [`${POD}host`, 'node'],
  [`${LABEL}${WORKLOAD_LABEL}`, 'workload'],
  [`${LABEL}${ROLE_LABEL}`, 'role'],
  [`${LABEL}spark-app-selector`, 'application_id'],
  [`${LABEL}spark-exec-id`, 'executor_id'],
];

/** A JSON line's own fields are kept apart until the record is placed, and then cannot take the name of one that places it. */
const LINE_FIELDS_LAST = [
  { name: 'nest', operation: 'lift', nested_under: LINE, add_prefix: `${LINE}_` },
  {
    name: 'modify',
    hard_rename: [...new Set(FIELDS.map(([, field]) => `${LINE}_${field} ${LINE}_logged_${field}`))],
  },
  { name: 'nest', operation: 'nest', wildcard: `${LINE}_*`, nest_under: LINE, remove_prefix: `${LINE}_` },
  { name: 'nest', operation: 'lift', nested_under: LINE },
];

function input(namespaces: readonly string[]): Dictionary {
  return {
    name: 'tail',
    tag: 'kube.*',
    path: namespaces.map((namespace) => `${LOG_FOLDER}/containers/*_${namespace}_*.log`).join(','),
    path_key: `${FILE}path`,
    'multiline.parser': 'cri, docker',
    db: `${STATE_FOLDER}/positions.db`,
    read_from_head: 'on',
    // Spark deletes an executor, and so its file, as soon as it ends.
    refresh_interval: 2,
    // A stack trace in JSON is one long line.
    buffer_max_size: '1M',
    skip_long_lines: 'on',
    'storage.type': 'filesystem',
  };
}

const FILTERS = [
  // The pods carry files in annotations, and are larger than the default buffer for the API server's answer.
  {
    name: 'kubernetes',
    buffer_size: '1M',
    annotations: 'off',
    merge_log: 'on',
    merge_log_key: LINE,
    keep_log: 'off',
    cache_use_docker_id: 'on',
  },
  { name: 'nest', operation: 'lift', nested_under: 'kubernetes', add_prefix: POD },
  { name: 'nest', operation: 'lift', nested_under: `${POD}labels`, add_prefix: LABEL },
  // Of a pod that has gone before it was looked up, such as an executor that failed to start, only the file's name is known.
  { name: 'parser', key_name: `${FILE}path`, parser: FILE_NAME.name, reserve_data: 'on' },
  { name: 'grep', logical_op: 'or', regex: [`${LABEL}${WORKLOAD_LABEL} .`, `${FILE}role .`] },
  {
    name: 'modify',
    hard_rename: FIELDS.map((pair) => pair.join(' ')),
    add: 'workload unknown',
    remove_wildcard: POD,
    remove: '_p',
  },
  ...LINE_FIELDS_LAST,
];

/** Fluent Bit's configuration file. */
export function fluentBitConfig(namespaces: readonly string[], { settings, given }: OutputPlan): string {
  const output = {
    ...settings,
    ...mapValues(given, (_value, setting) => `\${${variableOf(setting)}}`),
    match: '*',
    // With the default, records are dropped after a second failure.
    retry_limit: 'no_limits',
    'storage.total_limit_size': '1G',
  };
  const config = {
    service: {
      flush: 1,
      http_server: 'on',
      http_port: HTTP_PORT,
      'storage.path': `${STATE_FOLDER}/buffer`,
      'storage.max_chunks_up': 32,
    },
    parsers: [FILE_NAME],
    pipeline: {
      inputs: [input(namespaces)],
      filters: FILTERS.map(({ name, ...filter }) => ({ name, match: '*', ...filter })),
      outputs: [output],
    },
  };
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- slow to load, and most definitions have no shipper
  return (require('yaml') as typeof Yaml).stringify(config, { lineWidth: 0 });
}
