// diff, deploy and destroy.
import { assertAllowed, deploy } from '../../deploy/changes/deploy';
import type { Change } from '../../deploy/changes/describe';
import { isIdle } from '../../deploy/changes/plan';
import type { Consent } from '../../deploy/changes/step';
import { type Deployment, type Survey, survey } from '../../deploy/changes/survey';
import { distinct } from '../../deploy/kube/objects';
import { findParts } from '../../deploy/record';
import type { Session } from '../../deploy/session';
import { assertDeployable, namespacesOf, place } from '../../deploy/units';
import { type Command, type ExitStatus, type Invocation, refuse } from '../command';
import { assertNoArguments, clusterCommand, namespacesGiven, type Surroundings, YES_HELP, YES_OPTION } from './command';
import { assertNotPulumi, findingText, loadDefinition, ownerOf, soundEnvironment } from './definition';
import { changesText, confirm, heading, print, say } from './terminal';

const CONSENTS: readonly Consent[] = ['stop-running', 'delete-namespaces', 'delete-claims', 'delete-secrets'];
const CONSENT_OPTIONS: Command['options'] = Object.fromEntries(CONSENTS.map((name) => [name, { type: 'boolean' }]));
const CONSENT_HELP = `  --stop-running        Allows a running job or stream to be replaced or removed.
  --delete-namespaces   Also removes Namespaces that the definition no longer has.
  --delete-claims       The same for PersistentVolumeClaims.
  --delete-secrets      The same for Secrets, ExternalSecrets and SealedSecrets.`;
const FINISHES = 'Interrupted. Nothing is lost: run the command again to finish.';

function consentsOf({ values }: Invocation): Set<Consent> {
  return new Set(CONSENTS.filter((name) => values[name]));
}

/** For changes that have become due between the question and the lock. */
export function driftHandler(invocation: Invocation): (changes: readonly Change[]) => void {
  return (changes) => {
    if (!invocation.values.yes)
      refuse('The cluster has changed since you were asked. Nothing is lost.', 'run the command again.');
    say(`The cluster has changed meanwhile. Now:\n${changesText(changes, invocation)}`);
  };
}

function surveyText(session: Session, { owner }: Deployment, { changes, plan }: Survey, invocation: Invocation): string {
  const closing = isIdle(plan)
    ? 'Nothing to change.'
    : changes.every(({ action }) => action === 'keep') && 'Only the record changes.';
  return [heading(session, owner, invocation), changesText(changes, invocation), closing].filter(Boolean).join('\n');
}

async function prepare(name: string, invocation: Invocation, { connect }: Surroundings): Promise<[Session, Deployment]> {
  assertNoArguments(name, invocation);
  const definition = loadDefinition(invocation);
  assertNotPulumi(definition, 'use pulumi preview and pulumi up.');
  const { units, releases } = soundEnvironment(definition);
  const owner = ownerOf(definition);
  for (const warning of definition.warnings) say(findingText(warning));
  for (const release of releases)
    say(`note: the operator ${release} is not deployed by this command. Install it with Helm: see docs/platform/operators.md.`);
  const session = await connect(definition);
  const wanted = await place(session.api, units);
  await assertDeployable(session.api, wanted);
  return [
    session,
    { owner, wanted, isPartial: false, consents: consentsOf(invocation), namespaces: namespacesGiven(invocation) },
  ];
}

async function change(session: Session, deployment: Deployment, invocation: Invocation): Promise<ExitStatus> {
  const found = await survey(session.api, deployment);
  const text = surveyText(session, deployment, found, invocation);
  if (invocation.json) say(text);
  else process.stdout.write(`${text}\n`);
  assertAllowed(found.plan.steps);
  let { changes } = found;
  if (!isIdle(found.plan)) {
    await confirm(session, invocation);
    await deploy(session, deployment, found, (now) => driftHandler(invocation)((changes = now)));
  }
  print(invocation, { context: session.api.context, ...deployment.owner, changes }, isIdle(found.plan) ? '' : 'Done.');
  return 0;
}

export const diffCommand = clusterCommand({
  usage: `Usage: spark-constructs diff [options]

Says what deploy would make, change, run again, restart and remove. It changes nothing.

${CONSENT_HELP}`,
  exitStatus:
    '0 fine, with or without changes; 1 the definition has errors;\n2 an object belongs to someone else, the cluster could not be read, or a wrong call.',
  options: CONSENT_OPTIONS,
  async run(invocation, surroundings) {
    const [session, deployment] = await prepare('diff', invocation, surroundings);
    const found = await survey(session.api, deployment);
    const refused = found.plan.steps.filter(({ verb }) => verb === 'refuse');
    if (!invocation.json || refused.length === 0)
      print(
        invocation,
        { context: session.api.context, ...deployment.owner, changes: found.changes },
        surveyText(session, deployment, found, invocation),
      );
    assertAllowed(refused);
    return 0;
  },
});

export const deployCommand = clusterCommand({
  usage: `Usage: spark-constructs deploy [options]

Makes the cluster match the definition, after showing the changes and asking. A new or changed
one-off job is started, and not waited for. What the definition no longer has is removed.

${YES_HELP}
${CONSENT_HELP}`,
  exitStatus: '0 done, 1 the definition has errors, 2 refused, failed or a wrong call.',
  options: { ...YES_OPTION, ...CONSENT_OPTIONS },
  interrupted: FINISHES,
  run: async (invocation, surroundings) => change(...(await prepare('deploy', invocation, surroundings)), invocation),
});

export const destroyCommand = clusterCommand({
  usage: `Usage: spark-constructs destroy [options]

Removes what the project's record lists, after showing it and asking. It needs no definition.

${YES_HELP}
${CONSENT_HELP.replace(' that the definition no longer has', '')}`,
  exitStatus: '0 done, 2 refused, failed or a wrong call.',
  options: { ...YES_OPTION, ...CONSENT_OPTIONS },
  interrupted: FINISHES,
  async run(invocation, { connect }) {
    assertNoArguments('destroy', invocation);
    // It only says where to look, and in which context.
    const definition = loadDefinition(invocation);
    assertNotPulumi(definition, 'use pulumi destroy.');
    const { project } = ownerOf(definition);
    const session = await connect(definition);
    const namespaces = distinct([...namespacesOf(definition.environment?.units ?? []), ...namespacesGiven(invocation)]);
    const recorded = distinct(
      (await findParts(session.api, project, namespaces)).map(({ content }) => content.environment),
    ).sort();
    const named = invocation.values.env as string | undefined;
    const known = distinct([...recorded, definition.environmentName]);
    if (named === undefined && known.length > 1)
      refuse(`The project ${project} has the environments ${known.join(', ')}.`, 'name one of them with --env.');
    const owner = ownerOf({ ...definition, environmentName: named ?? known[0] });
    if (!recorded.includes(owner.environment)) {
      const others = recorded.length > 0 ? ` There is one of ${recorded.join(', ')}.` : '';
      say(`No record of it was found.${others} If you may not search the whole cluster, say where with --namespace.`);
    }
    return change(session, { owner, wanted: [], isPartial: false, consents: consentsOf(invocation), namespaces }, invocation);
  },
});
