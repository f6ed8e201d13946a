// What lies in a project's folder and is no part of the program.
const FOLDERS = /^(__pycache__|node_modules|spark-warehouse|metastore_db|.+\.egg-info)$/;
const FILES = /\.py[co]$|~$|^(Thumbs\.db|desktop\.ini|derby\.log)$|\.k8s\.yaml$|^Pulumi\..+\.ya?ml$/;

/** The file by which a build context of `spark-constructs dockerfile` is known. */
export const CONTEXT_MARK = '.spark-constructs';
/** A folder with one of these is a virtual environment, a cache or our own output, whatever its name. */
const MARKS = ['pyvenv.cfg', 'conda-meta', 'CACHEDIR.TAG', CONTEXT_MARK];

export function isClutter(name: string, isFolder: boolean): boolean {
  return name.startsWith('.') || (isFolder ? FOLDERS : FILES).test(name);
}

export function holdsClutter(folder: string, names: readonly string[]): boolean {
  const looksBuilt = folder === 'dist' || names.some((name) => name.endsWith('.k8s.yaml'));
  const isOutput = looksBuilt && !names.some((name) => name.endsWith('.py'));
  return isOutput || MARKS.some((mark) => names.includes(mark));
}
