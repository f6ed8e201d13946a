import texts from '../generated/scripts.json';
import { escapeExpansion } from '../model/escape';
import type { Container } from '../model/props/kubernetes';

/** The programs of lib/scripts, by file name. */
export const SCRIPTS: Readonly<Record<keyof typeof texts, string>> = texts;

/** The start script of the official image, and of images built with Spark's own tool. */
export const ENTRYPOINT = '/opt/entrypoint.sh';

/** A container's `command` that runs a fixed script. Values reach it as arguments or variables, never as code. */
export function bashCommand(name: string, script: string): string[] {
  return ['bash', '-c', escapeExpansion(script), name];
}

/** Runs a script before whatever the container would have run. The script ends with `exec "$@"`. */
export function runFirst(container: Container, name: string, script: string): string[] {
  return [...bashCommand(name, script), ...(container.command ?? [ENTRYPOINT])];
}
