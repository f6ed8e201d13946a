import type { Path } from '../problem';

/** The most that travels without an image: what one ConfigMap holds. */
export const MOST_CODE_BYTES = 2 ** 20;

/** One of a folder's files, by its path in the folder with `/` between the parts. */
export interface SourceFile {
  readonly path: string;
  readonly bytes: number;
}

/** A file that stays behind, which its owner would not expect. */
export interface Withheld {
  readonly path: string;
  /** The kind of secret. Absent for a link that leads out of the folder, or nowhere. */
  readonly secret?: string;
  /** Where the secret is, if it was found by content. */
  readonly line?: number;
}

export interface SecretInText {
  /** Its kind. */
  readonly secret: string;
  readonly line: number;
  /** Whether it may well be made up or known to everyone, as a password in a test often is. */
  readonly isDoubtful: boolean;
}

export interface SecretInFile extends SecretInText {
  readonly path: string;
}

/** A folder, a jar or SQL, as it travels to the driver. */
export interface Code {
  /** The prop that names it. */
  readonly at: Path;
  /** `code-<digest>.zip` or `.jar`. */
  readonly name: string;
  /** Absent if it is too large to travel. */
  readonly archive?: Uint8Array;
  /** The size of the archive. Absent if the folder was too large to pack at all. */
  readonly packedBytes?: number;
  /** The script to run. Absent for a jar. */
  readonly entry?: string;
  readonly files: readonly SourceFile[];
  readonly withheld: readonly Withheld[];
  /** Files that travel, though they may hold a secret. */
  readonly doubtful?: readonly SecretInFile[];
  /** The content of a folder's Python files, by their paths. */
  readonly modules?: ReadonlyMap<string, Uint8Array>;
  /** Items of `include` that brought nothing. */
  readonly idlePatterns: readonly string[];
}

/** A `:name` in SQL. */
export interface SqlMarker {
  readonly name: string;
  readonly line: number;
  /** Where it is in the statement's text. */
  readonly start: number;
  readonly end: number;
  /** What the grammar takes there: any literal, only a quoted string, or only a number with no letter for its type. */
  readonly form: 'value' | 'string' | 'number';
  /**
   * - `literal` is any place where a literal may stand, and `setting` the whole value in `SET key = :name`.
   * - `name`, `part of setting` and `statement`, which is what EXECUTE IMMEDIATE runs, cannot take a parameter.
   */
  readonly place: 'literal' | 'setting' | 'name' | 'part of setting' | 'statement';
  /** Where Spark itself would give it its value: on which versions, or only where the parser binds markers, as from 4.1. */
  readonly binding: 'always' | 'from 4.0' | 'not on 4.0' | 'by the parser' | 'never';
}

export interface SqlStatement {
  readonly text: string;
  /** Where it starts, after any comments. */
  readonly line: number;
  /** Its first words, in upper case. */
  readonly opening: string;
  /** Whether it is, or holds, a `BEGIN ... END` block. */
  readonly isBlock: boolean;
  readonly markers: readonly SqlMarker[];
  /** Each `:name` of a parameter inside a longer string, where it stays text. */
  readonly namesInText: readonly { readonly name: string; readonly line: number }[];
  /** The key, if it sets one of Spark's settings. */
  readonly setting?: string;
  /** Whether it is a query that may fail, or have an effect, at any of many rows, as one with `assert_true` does. */
  readonly checksRows: boolean;
}

/** One line of a requirements file, without its comment. */
export interface Requirement {
  readonly text: string;
  /** For messages: `requirements.txt:3`, or `dependencies.pip[2]`. */
  readonly place: string;
  /** The package, spelt as PEP 503 does. Absent for an option or a bare URL. */
  readonly name?: string;
  /** Whether it came by `-c`, and so only limits what others install. */
  readonly isConstraint: boolean;
}

export interface Sources {
  readonly code?: Code;
  readonly statements?: readonly SqlStatement[];
  readonly requirements?: readonly Requirement[];
}

/** Something in the user's files that keeps them from being read. Its place is in the message. */
export class SourceFault extends Error {
  constructor(
    message: string,
    readonly fix: string,
  ) {
    super(message);
  }
}
