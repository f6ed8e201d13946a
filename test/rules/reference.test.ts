import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { RULES } from '../../lib/rules/registry';
import { withReference } from '../../scripts/rule-reference';

const page = readFileSync(join(__dirname, '../../docs/check/rules.md'), 'utf8');

test('the rule reference is current; if not, run `npx tsx scripts/rule-reference.ts`', () => {
  expect(page).toBe(withReference(page));
});

test('the rule reference has a row for every rule', () => {
  expect([...page.matchAll(/^\| `([\w-]+)` \| (?:error|warning) \|/gm)].map(([, id]) => id)).toEqual(RULES.map(({ id }) => id));
});
