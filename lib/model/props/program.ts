/** Text that travels in the manifest, so that it needs no image build. A Python or R script may have 64 KiB. */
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

/** A folder of Python packages and data files on this machine, which travels to the driver and the executors. */
export interface PythonFolder {
  /** The folder. A relative path starts from the working directory. */
  readonly dir: string;
  /** The script to run, as a path inside the folder. */
  readonly entry: string;
  /**
   * Patterns, as in `.gitignore`, of files that travel although they are hidden or ignored. Secrets never do.
   * @default none
   */
  readonly include?: readonly string[];
  /**
   * Patterns of files that stay behind. They win over `include`.
   * @default none
   */
  readonly exclude?: readonly string[];
  readonly inline?: never;
  readonly file?: never;
}

/** A file on this machine, read at synthesis. */
export interface LocalFile {
  /** Its path. A relative one starts from the working directory. */
  readonly file: string;
}

export interface JvmMain {
  /** The class whose `main` method runs. */
  readonly class: string;
  /**
   * The jar that holds the class: `local:///path` in the image, a URI such as `s3a://...`, or a small file of this machine.
   * @default the class is already on Spark's class path
   */
  readonly jar?: string | LocalFile;
  readonly python?: never;
  readonly r?: never;
  readonly sql?: never;
}

export interface PythonMain {
  /** A Python file, as `local:///path` in the image or another URI; the script itself; or a folder. */
  readonly python: string | Script | PythonFolder;
  readonly class?: never;
  readonly jar?: never;
  readonly r?: never;
  readonly sql?: never;
}

export interface RMain {
  /** An R file, as `local:///path` in the image or another URI, or the script itself. */
  readonly r: string | Script;
  readonly class?: never;
  readonly jar?: never;
  readonly python?: never;
  readonly sql?: never;
}

export interface SqlMain {
  /** Statements, which run in order. `:name` is bound to a parameter. The image needs Python. */
  readonly sql: Script;
  readonly class?: never;
  readonly jar?: never;
  readonly python?: never;
  readonly r?: never;
}

export type Main = JvmMain | PythonMain | RMain | SqlMain;

/** How the parameter `run_date` follows from the time at which a run starts, or was due. */
export interface RunDate {
  /**
   * Days to add: -1 is yesterday.
   * @default 0
   */
  readonly offsetDays?: number;
  /**
   * The IANA time zone in which that time has its date.
   * @default the schedule's, else 'UTC'
   */
  readonly timeZone?: string;
}

/** Defaults of the values that one run may be given. `run_date` takes a `RunDate`, or a date such as '2026-06-01'. */
export type JobParameters = Readonly<Record<string, string | number | boolean | RunDate>>;

/** Text, which reaches the program unchanged; `{ expand }`, in which `$(NAME)` is a variable of the driver; or a parameter's value. */
export type Argument =
  string | { readonly expand: string; readonly parameter?: never } | { readonly parameter: string; readonly expand?: never };

/** What Spark fetches before the program starts. Files are URIs; `local:///path` is a file in the image. */
export interface Dependencies {
  /**
   * Jars for the class path of the driver and the executors.
   * @default none
   */
  readonly jars?: readonly string[];
  /**
   * `.py`, `.zip` or `.egg` files for the Python path.
   * @default none
   */
  readonly pyFiles?: readonly string[];
  /**
   * Files for each pod's working directory.
   * @default none
   */
  readonly files?: readonly string[];
  /**
   * Archives, unpacked into each pod's working directory. `uri#name` names the folder.
   * @default none
   */
  readonly archives?: readonly string[];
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
   * Python requirements, such as `'requests==2.32.3'`, or a requirements file. Each pod installs them when it starts.
   * @default none
   */
  readonly pip?: readonly string[] | LocalFile;
}
