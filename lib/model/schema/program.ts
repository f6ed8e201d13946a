import { isPlain } from '../data';
import type { Argument, Dependencies, JvmMain, PythonMain, RMain, Script } from '../props/program';
import { MAIN_HINTS } from './hints';
import { byKey, either, list, object, shortOr } from './kit';
import { freePattern, pattern, text, uri } from './values';

export const className = freePattern(
  /^[\p{L}_$][\p{L}\p{N}_$.]*$/u,
  'the full name of a class',
  "write it like 'com.example.Sales'.",
);

const inline = object<Extract<Script, { inline: string }>>({ inline: text }, { required: { inline: true } });
const file = object<Extract<Script, { file: string }>>(
  { file: pattern(/./, 'the path of a file', 'give the path.') },
  { required: { file: true } },
);
const source = shortOr(uri, byKey({ inline, file }));
const jvm = object<JvmMain>({ jar: uri, class: className }, { required: { class: true }, hints: MAIN_HINTS });
const python = object<PythonMain>({ python: source }, { required: { python: true } });
const r = object<RMain>({ r: source }, { required: { r: true } });

// A class of the image needs no jar.
const hasOnlyClass = (value: unknown): boolean => isPlain(value) && value.class !== undefined && value.jar === undefined;
export const main = either(hasOnlyClass, jvm, byKey({ jar: jvm, python, r }, MAIN_HINTS));

export const args = list(shortOr(text, object<Exclude<Argument, string>>({ expand: text }, { required: { expand: true } })));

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
