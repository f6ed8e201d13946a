import { dirname, resolve } from 'node:path';
import { checkSources } from '../../importer/check';
import { sortAndDedupe } from '../../importer/finding';
import { applySuppressions } from '../../importer/suppress/suppression';
import { SOURCE_RULES } from '../../rules/source-rules';
import { type Command, type Invocation, UsageError } from '../command';
import { readInputs } from '../inputs';
import { imageOption, suppressOption } from '../options';
import { notChecked, nothingFound, unreadable } from '../report';
import { FORMATS } from './formats';
import { readCheckSettings, SETTINGS_FILE } from './settings';

function formatOption({ values, json }: Invocation): keyof typeof FORMATS {
  const format = String(values.format ?? (json ? 'json' : 'text'));
  if (!Object.hasOwn(FORMATS, format)) throw new UsageError(`--format must be one of: ${Object.keys(FORMATS).join(', ')}.`);
  if (json && format !== 'json') throw new UsageError('--json and --format ask for different things. Keep one.');
  return format as keyof typeof FORMATS;
}

export const command: Command = {
  help: `Usage: spark-constructs check [options] FILE|FOLDER...

Finds mistakes that would make a Spark job fail on Kubernetes or lose a setting. It checks the Spark operators'
resources, pod templates, Spark settings and spark-submit commands, also inside other objects, scripts,
templates and Kustomize overlays. It lists any use of Spark that it could not check. It never runs what it
reads. "-" is standard input.

Examples:
  spark-constructs check .
  helm template ./chart | spark-constructs check -

Options:
  --suppress RULE       Leaves out a rule's findings. May be repeated.
  --settings FILE       A file that suppresses findings by rule and file. Default: ${SETTINGS_FILE}, if it exists.
  --warnings-as-errors  Counts warnings as errors.
  --image IMAGE         The image for jobs that do not name one. Spark's version is read from its tag.
  --format FORMAT       text, json, github, sarif or settings. The last prints a file for --settings that
                        suppresses every current finding.
  --json                Prints { files, sources, errors, warnings, findings, suppressed, notChecked }.

To suppress a rule with a comment in a checked file:  # spark-constructs: suppress RULE -- reason

Exit status: 0 no errors, 1 errors, 2 something could not be read, or nothing could be checked.`,
  options: {
    suppress: { type: 'string', multiple: true },
    settings: { type: 'string' },
    'warnings-as-errors': { type: 'boolean' },
    image: { type: 'string' },
    format: { type: 'string' },
  },

  run(invocation) {
    const { values, positionals, paint } = invocation;
    const format = formatOption(invocation);
    const skipped = suppressOption(invocation, Object.keys(SOURCE_RULES));
    const image = imageOption(invocation);
    const settings = format === 'settings' ? [] : readCheckSettings(values.settings as string | undefined);
    const { files, sources, problems, unchecked, empty, suppressions } = readInputs(positionals);

    const unread = [...problems.map(unreadable), ...unchecked.map(notChecked)];
    const found = sortAndDedupe([...unread, ...empty.map(nothingFound), ...checkSources(sources, image)], files);
    const isWhole = positionals.some((path) => resolve(path) === resolve(dirname(settings[0]?.file ?? '.')));
    const { findings: left, suppressed } = applySuppressions(found, [...suppressions, ...settings], isWhole);
    const findings = sortAndDedupe(left, files)
      .filter(({ rule }) => !skipped.has(rule))
      .map((finding) => (values['warnings-as-errors'] ? { ...finding, severity: 'error' as const } : finding));

    const errors = findings.filter(({ severity }) => severity === 'error').length;
    const places = new Map(sortAndDedupe(unread, files).map(({ file, line }) => [`${file}:${line}`, { file, line }]));
    const report = {
      files: files.length,
      sources: sources.filter(({ type, isAlternative, isIncidental }) => type !== 'other' && !isAlternative && !isIncidental)
        .length,
      errors,
      warnings: findings.length - errors,
      findings,
      suppressed,
      notChecked: [...places.values()],
    };
    process.stdout.write(`${FORMATS[format](report, paint)}\n`);
    if (format === 'settings') return 0;
    if (report.sources === 0 || findings.some(({ rule }) => rule === 'unreadable')) return 2;
    return errors > 0 ? 1 : 0;
  },
};
