import type { IConstruct } from 'constructs';

export interface SparkEnvironmentProps {
  /**
   * The namespace of objects that name none.
   * @default that of the chart around it, if any
   */
  readonly namespace?: string;
  /**
   * Labels for every object. They are not put on pod templates.
   * @default those of the chart around it, if any
   */
  readonly labels?: Readonly<Record<string, string>>;
  /**
   * The folder is deployed by Flux, or by an Argo CD Application that is defined elsewhere: annotate and check it for that.
   * @default only when an `ArgoApplication` or `ArgoApplicationSet` names it
   */
  readonly gitOps?: boolean;
  /**
   * The kubectl context that `deploy`, `run` and the other commands use for it. They refuse any other.
   * @default that of `--context`, or else the current one
   */
  readonly context?: string;
  /**
   * Only `deploy`, `destroy` and `stop` change what is deployed in it. `run` uses the deployed version of a schedule or a pipeline,
   * and is refused for a one-off job. The cluster remembers this until a `deploy` without it.
   * @default false
   */
  readonly protected?: boolean;
}

/** Any part of the settings. Lists and constructs are given whole. */
export type Overrides<T> = T extends readonly unknown[] | IConstruct | ((...args: never[]) => unknown)
  ? T
  : T extends object
    ? { readonly [K in keyof T]?: Overrides<T[K]> }
    : T;

export interface EnvironmentsProps<Settings, Name extends string> extends SparkEnvironmentProps {
  /** Whatever may differ between environments, with the values that hold unless overridden. */
  readonly settings: Settings;
  /** For each environment, what differs. Objects merge; lists, constructs and objects of another `type` replace. */
  readonly overrides: Readonly<Record<Name, Overrides<NoInfer<Settings>>>>;
  /**
   * The `context` of each environment that has one of its own.
   * @default none
   */
  readonly contexts?: Readonly<Partial<Record<NoInfer<Name>, string>>>;
  /**
   * The environments that are `protected`.
   * @default none
   */
  readonly protectedEnvironments?: readonly NoInfer<Name>[];
}
