// Parses a command's arguments, and says what was probably meant by an option that the command lacks.
import { parseArgs, type ParseArgsConfig } from 'node:util';
import { nearest } from '../model/nearest';
import { type Command, type Invocation, refuse, UsageError } from './command';
import { isHabit, optionPointer } from './habits';

type Options = NonNullable<ParseArgsConfig['options']>;

function refuseOption(name: string, options: Options, option: string, value?: string): never {
  const cause = `${name} has no option ${option}.`;
  const pointer = optionPointer(name, Object.keys(options), option, value);
  if (pointer !== undefined) refuse(cause, pointer);
  const meant = nearest(option.replace(/^-+/, ''), Object.keys(options));
  throw new UsageError(`${cause} ${meant ? `Did you mean --${meant}?` : `See spark-constructs ${name} --help.`}`);
}

function assertKnownOptions(name: string, args: string[], options: Options): void {
  for (const token of parseArgs({ args, options, strict: false, tokens: true }).tokens) {
    if (token.kind !== 'option') continue;
    const typed = args[token.index] ?? '';
    const [word = ''] = typed.split('=');
    // Terraform writes long options with one dash. Node would read `-no-color` as the namespace "o-color".
    const isLongWithOneDash = /^-[a-z]{2}/.test(word) && (isHabit(word) || Object.hasOwn(options, word.slice(1)));
    if (!isLongWithOneDash && Object.hasOwn(options, token.name)) continue;
    const option = isLongWithOneDash ? word : token.rawName;
    refuseOption(name, options, option, typed.slice(option.length).replace(/^=/, '') || args[token.index + 1]);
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
