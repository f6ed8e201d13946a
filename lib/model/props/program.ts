/** A script that is embedded in the manifest, so that no image needs to be built. A Python or R script is limited to 64 KiB. */
export type Script =
  | {
      /** The script's text. */
      readonly inline: string;
      readonly file?: never;
    }
  | {
      /** A file on this machine, read at synthesis. A relative path starts from the working directory. */
      readonly file: string;
      readonly inline?: never;
    };

/** A local folder of Python packages and data files, which is shipped to the driver and the executors. */
export interface FolderOptions {
  /** The folder. A relative path starts from the working directory. */
  readonly dir: string;
  /**
   * Patterns, as in `.gitignore`, of files to ship even though they are hidden or ignored. Secrets are never shipped.
   * @default none
   */
  readonly include?: readonly string[];
  /**
   * Patterns of files not to ship. They take precedence over `include`.
   * @default none
   */
  readonly exclude?: readonly string[];
  readonly inline?: never;
  readonly file?: never;
}

/** A local folder, with the file in it that runs. */
export interface PythonFolder extends FolderOptions {
  /** The script or the notebook to run, as a path inside the folder. */
  readonly entry: string;
  readonly script?: never;
  readonly module?: never;
}

/** A local Python project, with the script of its `pyproject.toml` that runs. */
export interface PythonProjectScript extends FolderOptions {
  /** A name in `[project.scripts]` or `[tool.poetry.scripts]`. What its function returns is the exit code. */
  readonly script: string;
  readonly entry?: never;
  readonly module?: never;
}

/** A local folder, with the module that runs in it. */
export interface PythonModuleMain extends FolderOptions {
  /** The module to run as `python -m` does, such as `shop.jobs.score`. It may be the folder's own or that of a requirement. */
  readonly module: string;
  readonly entry?: never;
  readonly script?: never;
}

/** SQL files that run one after another, in one session. */
export interface SqlFiles {
  /** Paths, or patterns such as `sql/marts/*.sql`. The files that a pattern matches run in the order of their names. */
  readonly files: readonly string[];
  readonly inline?: never;
  readonly file?: never;
}

/** A file on this machine, read at synthesis. */
export interface LocalFile {
  /** Its path. A relative one starts from the working directory. */
  readonly file: string;
}

/** A file on this machine that lists Python requirements. */
export interface RequirementsFile {
  /** A requirements file, `uv.lock`, `poetry.lock`, `pylock.toml`, `pyproject.toml`, or a script with inline metadata. */
  readonly file: string;
  /**
   * The project's optional dependencies to install too.
   * @default none
   */
  readonly extras?: readonly string[];
  /**
   * The project's dependency groups to install too.
   * @default none, so development tools are left out
   */
  readonly groups?: readonly string[];
}

/** Where code goes that is too large for a manifest. */
export interface Assets {
  /**
   * An image repository that you can push to and the nodes can pull from, such as `registry.example.com/analytics/spark`. Code
   * that packs into more than 1 MiB is pushed there as a layer on the job's image.
   */
  readonly repository: string;
}

export interface JvmMain {
  /** The class whose `main` method runs. */
  readonly class: string;
  /**
   * The jar that contains the class: `local:///path` in the image, a URI such as `s3a://...`, or a local file.
   * @default the class is already on Spark's class path
   */
  readonly jar?: string | LocalFile;
  readonly python?: never;
  readonly r?: never;
  readonly sql?: never;
}

export interface PythonMain {
  /** The URI of a Python file (`local:///path` for one in the image), an embedded script or notebook, or a local folder. */
  readonly python: string | Script | PythonFolder | PythonProjectScript | PythonModuleMain;
  readonly class?: never;
  readonly jar?: never;
  readonly r?: never;
  readonly sql?: never;
}

export interface RMain {
  /** The URI of an R file (`local:///path` for one in the image), or an embedded script. */
  readonly r: string | Script;
  readonly class?: never;
  readonly jar?: never;
  readonly python?: never;
  readonly sql?: never;
}

export interface SqlMain {
  /** SQL statements, which run in order. Each `:name` is bound to the parameter of that name. The image needs Python. */
  readonly sql: Script | SqlFiles;
  readonly class?: never;
  readonly jar?: never;
  readonly python?: never;
  readonly r?: never;
}

export type Main = JvmMain | PythonMain | RMain | SqlMain;

/** How the parameter `run_date` is computed from the time at which a run starts, or was scheduled to start. */
export interface RunDate {
  /**
   * Days to add: -1 is yesterday.
   * @default 0
   */
  readonly offsetDays?: number;
  /**
   * The IANA time zone in which the date is computed.
   * @default the schedule's, else 'UTC'
   */
  readonly timeZone?: string;
}

/** Parameters with their defaults, which a run can override. `run_date` takes a `RunDate`, or a date such as '2026-06-01'. */
export type JobParameters = Readonly<Record<string, string | number | boolean | RunDate>>;

/** Text that is passed unchanged, `{ expand }` in which `$(NAME)` expands to a driver variable, or a `{ parameter }`'s value. */
export type Argument =
  | string
  | {
      /** Text in which `$(NAME)` expands to the value of that variable of the driver. */
      readonly expand: string;
      readonly parameter?: never;
    }
  | {
      /** The name of the parameter whose value is passed. */
      readonly parameter: string;
      readonly expand?: never;
    };

/** What Spark fetches before the program starts. A file is a URI, such as `local:///path` in the image, or a `{ file }` on this machine. */
export interface Dependencies {
  /**
   * Jars for the class path of the driver and the executors.
   * @default none
   */
  readonly jars?: readonly (string | LocalFile)[];
  /**
   * `.py`, `.zip` or `.egg` files for the Python path. A `{ file }` may also be a wheel.
   * @default none
   */
  readonly pyFiles?: readonly (string | LocalFile)[];
  /**
   * Files for each pod's working directory. In a `{ file }`, `path#name` gives it another name there.
   * @default none
   */
  readonly files?: readonly (string | LocalFile)[];
  /**
   * Archives, unpacked into each pod's working directory. `uri#name` names the folder.
   * @default none
   */
  readonly archives?: readonly (string | LocalFile)[];
  /**
   * Maven coordinates, as `group:artifact:version`.
   * @default none
   */
  readonly packages?: readonly string[];
  /**
   * Dependencies of those packages to leave out, as `group:artifact`.
   * @default none
   */
  readonly excludePackages?: readonly string[];
  /**
   * More Maven repositories to search.
   * @default only those that Spark knows
   */
  readonly repositories?: readonly string[];
  /**
   * Python requirements, such as `'requests==2.32.3'`, or a file that lists them. Each pod installs them when it starts.
   * @default with `script` or `module`, the folder's lock file or else its `pyproject.toml`; in edition 2, a script's inline metadata
   */
  readonly pip?: readonly string[] | RequirementsFile;
}

/** The lists of `dependencies` that name files. */
export type FileList = 'jars' | 'pyFiles' | 'files' | 'archives';
