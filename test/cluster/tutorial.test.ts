// Types the README and the tutorial into a terminal. It needs the npm registry, and makes and removes the namespace `demo`.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
// The built module, as it finds the package from its own place in the build.
import { packSelf, TARBALL } from '../../build/lib/cli/init/own-package';
import { folderOf } from '../support/folder';
import { needsProgram, testIf } from '../support/needs';
import { tryKubectl, until } from './support/kubectl';
import { needsDisposable } from './support/nodes';
import { settings } from './support/settings';

const README = readFileSync('README.md', 'utf8');
const PAGES = {
  'the README': README.slice(README.indexOf('## Start a project'), README.indexOf('## When something is wrong')),
  'the tutorial': readFileSync('docs/tutorial.md', 'utf8'),
};

/** A repository of the files as they are now, committed or not. */
function gitUrl(): string {
  const repository = folderOf({});
  const git = (...args: string[]) => execFileSync('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args]);
  git('init', '--quiet', '--bare', repository);
  git('--git-dir', repository, '--work-tree', '.', 'add', '--all');
  git('--git-dir', repository, '--work-tree', '.', 'commit', '--quiet', '--message', 'Test');
  return `git+file://${repository}`;
}

async function follow(page: string, source: string): Promise<void> {
  const folder = folderOf(source === 'the tarball' ? { [TARBALL]: packSelf() } : {});
  const text = source === 'the tarball' ? page : page.replace(`./${TARBALL}`, gitUrl());
  const blocks = [...text.matchAll(/(?:`([\w/.]+)`:\n\n)?^```(\w+)\n([^]*?)^```/gm)];
  const tmux = (...args: string[]) => execFileSync('tmux', ['-S', join(folder, 'tmux'), ...args], { encoding: 'utf8' });
  const screen = () => tmux('capture-pane', '-p', '-J', '-S', '-').trimEnd();
  const answer = () => screen().endsWith('[y/N]') && tmux('send-keys', '-l', 'y\n');
  let from = 0;
  let isInLoop = false;
  const shown = () => screen().slice(from);
  async function finish(what: string): Promise<void> {
    const [, status] = await until(what, () => (answer(), /\nstatus (\d+) \$$/.exec(shown())));
    // npx ends by the signal that it has passed on, whatever the status of the command.
    if (status !== (isInLoop ? '130' : '0')) throw new Error(shown());
  }
  async function type(line: string): Promise<void> {
    if (isInLoop) {
      tmux('send-keys', 'C-c');
      await finish('the end of the loop');
    }
    from = screen().length;
    tmux('send-keys', '-l', `${line}\n`);
    isInLoop = / dev \w+$/.test(line);
    if (!isInLoop) await finish(line);
  }

  tmux('new-session', '-d', '-x', '200', '-c', folder, 'env', 'PS1=status $? $ ', 'bash', '--norc');
  try {
    await until('the prompt', () => screen().endsWith('$'));
    for (const [, file, language, text] of blocks) {
      const mirrored =
        settings.mavenMirror && text!.replace(/\/\/ mirrors: .*/, `mirrors: { maven: '${settings.mavenMirror}' },`);
      if (language === 'text' && isInLoop) {
        await until('the end of a run', () => (answer(), / (in|after) [\d.]+ s\./.test(shown())));
      } else if (isInLoop && language !== 'sh') from = screen().length;
      if (language === 'sh') for (const line of text!.trim().split('\n')) await type(line);
      else if (language === 'text') for (const line of text!.trim().split('\n')) expect(shown()).toContain(line);
      else writeFileSync(join(folder, 'shop', file!), mirrored || text!);
    }
    expect(tryKubectl(['get', 'namespace', 'demo']).stderr).toContain('NotFound');
  } finally {
    tmux('kill-server');
    tryKubectl(['delete', 'namespace', 'demo', '--ignore-not-found']);
  }
}

for (const [title, page] of Object.entries(PAGES))
  for (const source of ['the tarball', 'a git URL'])
    testIf(needsProgram('tmux'), needsDisposable)(`${title} works word for word, from ${source}`, () => follow(page, source));
