// Writes the programs that pods run into one table, which the library imports. Lines that are only a comment are left
// out, so that rewording one changes no pod template.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';

const COMMENT = /^ *(#|\/\/).*\n/gm;

const texts = readdirSync('lib/scripts')
  .sort()
  .map((name) => [name, readFileSync(`lib/scripts/${name}`, 'utf8').replaceAll('\r\n', '\n').replace(COMMENT, '')]);
writeFileSync('lib/generated/scripts.json', `${JSON.stringify(Object.fromEntries(texts), null, 2)}\n`);
