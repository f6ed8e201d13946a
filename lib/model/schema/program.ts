import { isPlain } from '../data';
import type { Dependencies } from '../props/program';
import { MAIN_HINTS } from './hints';
import { byKey, choose, inspected, issuesOf, list, object } from './kit';
import { freePattern, pattern, text, uri } from './values';

export const className = freePattern(
  /^[\p{L}_$][\p{L}\p{N}_$.]*$/u,
  'the full name of a class',
  "write it like 'com.example.Sales'.",
);

const script = byKey({
  inline: object({ inline: text }),
  file: object({ file: pattern(/./, 'the path of a file', 'give the path.') }),
});
const source = choose((value) => (isPlain(value) ? script : uri));
const jvm = object({ jar: uri, class: className }, { required: ['class'], hints: MAIN_HINTS });
const language = byKey({ jar: jvm, python: object({ python: source }), r: object({ r: source }) }, MAIN_HINTS);

export const main = inspected((value) =>
  issuesOf(isPlain(value) && value.class !== undefined && value.jar === undefined ? jvm : language, value),
);

const expanded = object({ expand: text }, { required: ['expand'] });
export const args = list(choose((value) => (isPlain(value) ? expanded : text)));

const uris = list(uri);
export const dependencies = object<Dependencies>({
  jars: uris,
  pyFiles: uris,
  files: uris,
  archives: uris,
  packages: list(freePattern(/^[^\s:,]+(:[^\s:,]+){2}$/, 'Maven coordinates', "write 'group:artifact:version'.")),
  excludePackages: list(freePattern(/^[^\s:,]+:[^\s:,]+$/, 'a Maven group and artifact', "write 'group:artifact'.")),
  repositories: uris,
});
