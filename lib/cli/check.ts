import { checkSources } from '../importer/check';
import { inOrder } from '../importer/finding';
import { SOURCE_RULES } from '../rules/source-rules';
import type { Command } from './command';
import { readInputs } from './inputs';
import { imageOption, suppressOption } from './options';
import { counted, findingText, nothingFound, unreadable } from './report';

export const command: Command = {
  help: `Usage: spark-constructs check [options] FILE|FOLDER...

Finds what would fail or be lost on the cluster, in Kubeflow and Apache resources, pod templates,
spark-defaults.conf and spark-submit commands. "-" is standard input. Nothing that it reads is run.
Namespaces, ResourceQuotas and LimitRanges among the files are checked against.

Options:
  --suppress RULE       Leave out a rule's findings. May be repeated.
  --warnings-as-errors  Count warnings as errors.
  --image IMAGE         The image of jobs that name none. Its tag tells the version of Spark.
  --json                Print { files, sources, errors, warnings, findings }.

Exit status: 0 no errors, 1 errors, 2 something could not be read.`,

  options: { suppress: { type: 'string', multiple: true }, 'warnings-as-errors': { type: 'boolean' }, image: { type: 'string' } },

  run(invocation) {
    const { values, positionals, json, paint } = invocation;
    const skipped = suppressOption(invocation, Object.keys(SOURCE_RULES));
    const image = imageOption(invocation);
    const { files, sources, problems, empty } = readInputs(positionals);
    const found = [...problems.map(unreadable), ...empty.map(nothingFound), ...checkSources(sources, image)];
    const findings = inOrder(found, files)
      .filter(({ rule }) => !skipped.has(rule))
      .map((finding) => (values['warnings-as-errors'] ? { ...finding, severity: 'error' as const } : finding));

    const errors = findings.filter(({ severity }) => severity === 'error').length;
    const totals = {
      files: files.length,
      sources: sources.filter(({ type }) => type !== 'other').length,
      errors,
      warnings: findings.length - errors,
    };
    const summary = `${counted(totals.sources, 'source')} in ${counted(totals.files, 'file')}: ${counted(errors, 'error')}, ${counted(totals.warnings, 'warning')}.`;
    const text = (): string => [...findings.map((finding) => findingText(finding, paint)), summary].join('\n');
    process.stdout.write(`${json ? JSON.stringify({ ...totals, findings }, null, 2) : text()}\n`);
    if (problems.length > 0) return 2;
    return errors > 0 ? 1 : 0;
  },
};
