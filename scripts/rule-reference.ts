// Rewrites the reference at the end of docs/check/rules.md. Run it with `npx tsx scripts/rule-reference.ts`.
import { readFileSync, writeFileSync } from 'node:fs';
import { RULE_GROUPS } from '../lib/rules/registry';

const PAGE = 'docs/check/rules.md';
const MARK = '<!-- Generated from the rules by scripts/rule-reference.ts. Do not edit below this line. -->';

/** The page, with a current reference after its mark. */
export function withReference(page: string): string {
  if (!page.includes(MARK)) throw new Error(`${PAGE} has lost the line ${MARK}`);
  const sections = Object.entries(RULE_GROUPS).map(([heading, rules]) => {
    const rows = rules.map(({ id, severity, summary }) => `| \`${id}\` | ${severity} | ${summary.replaceAll('|', '\\|')} |`);
    return [`### ${heading}`, '', '| Rule | Level | What it finds |', '|---|---|---|', ...rows].join('\n');
  });
  return `${[page.slice(0, page.indexOf(MARK)) + MARK, ...sections].join('\n\n')}\n`;
}

if (require.main === module) writeFileSync(PAGE, withReference(readFileSync(PAGE, 'utf8')));
