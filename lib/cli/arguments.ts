// Parses a command's arguments, and says what was probably meant by an option that the command lacks.
import { parseArgs, type ParseArgsConfig } from 'node:util';
import { nearest } from '../model/nearest';
import { type Command, type Invocation, refuse, UsageError } from './command';
import { optionPointer } from './habits';

type Options = NonNullable<ParseArgsConfig['options']>;

function refuseHabit(name: string, options: Options, option: string, value?: string): void {
  const fix = optionPointer(name, Object.keys(options), option, value);
  if (fix !== undefined) refuse(`${name} has no option ${option}.`, fix);
}

function assertKnownOptions(name: string, args: string[], options: Options): void {
  for (const token of parseArgs({ args, options, strict: false, tokens: true }).tokens) {
    if (token.kind !== 'option') continue;
    const typed = args[token.index] ?? '';
    const [word = ''] = typed.split('=');
    // Terraform writes long options with one dash. Node would read `-no-color` as the namespace "o-color".
    if (/^-[a-z]{2}/.test(word)) refuseHabit(name, options, word);
    if (Object.hasOwn(options, token.name)) continue;
    refuseHabit(name, options, token.rawName, typed.slice(token.rawName.length).replace(/^=/, '') || args[token.index + 1]);
    const meant = nearest(word.replace(/^-+/, ''), Object.keys(options));
    const fix = meant ? `Did you mean --${meant}?` : `See spark-constructs ${name} --help.`;
    throw new UsageError(`${name} has no option ${meant ? word : token.rawName}. ${fix}`);
  }
}

export function parseArguments(name: string, args: string[], command: Command): Pick<Invocation, 'values' | 'positionals'> {
  const options: Options = { ...command.options, help: { type: 'boolean', short: 'h' }, json: { type: 'boolean' } };
  assertKnownOptions(name, args, options);
  try {
    return parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    throw new UsageError(`${(error as Error).message.replace(/\.?$/, '.')} See spark-constructs ${name} --help.`);
  }
}
