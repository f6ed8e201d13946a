// Names that Argo Workflows fixes, and those that the commands find in a pipeline's objects. Clusters hold these for ever.
export const ARGO_API = 'argoproj.io/v1alpha1';

/** What Argo calls a step's own container, and the two that it adds. */
export const MAIN_CONTAINER = 'main';
export const ARGO_CONTAINERS = { init: 'init', wait: 'wait' };

/** The template that holds the graph. */
export const ENTRYPOINT_TEMPLATE = 'all--steps';

/** Parameters of every pipeline. None of the user's has a hyphen. */
export const CONTROL = {
  /** Steps that the run leaves out, with commas between them. */
  skip: 'skip-steps',
  /** The time from which the run's date follows, in place of its own. */
  due: 'due-time',
  /** Runs that hold the same lock wait for each other. */
  lock: 'lock-name',
};
