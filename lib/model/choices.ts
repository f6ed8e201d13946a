// The values that props may take, for code that needs them as lists. Their schemas tie each list to its type.
export const BACKEND_NAMES = ['native', 'kubeflow', 'apache'] as const;
export const DEPLOY_MODES = ['client', 'cluster'] as const;
export const LOG_LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'off'] as const;
export const POD_SECURITY_LEVELS = ['restricted', 'baseline', 'privileged'] as const;
export const TAINT_EFFECTS = ['NoSchedule', 'PreferNoSchedule', 'NoExecute'] as const;

/** The defaults that more than one place needs. Any other stands where it is used. */
export const DEFAULT = {
  effect: 'NoSchedule',
  imagePullPolicy: 'IfNotPresent',
  retries: 0,
  submitMode: 'client',
  timeZone: 'UTC',
} as const;
