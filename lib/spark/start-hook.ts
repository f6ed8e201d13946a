// Assembles the start hook: a script that bash runs through BASH_ENV before Spark starts, to fill in secrets and prepare files.
import { editionOf } from '../model/editions';
import { escapeExpansion } from '../model/escape';
import { type DeferredSecret, type Role, ROLES } from '../model/workload';
import type { ContainerArguments } from './arguments';
import { provideDeferredSecret } from './deferred-secret';
import type { ProgramFile } from './delivery/files';
import { stagingVariables } from './delivery/staging';
import type { Draft } from './draft';
import { confArguments, provideSecretSettings, REDACTION_KEY } from './driver-settings';
import { annotationFile } from './pod-parts';
import { SCRIPTS } from './shell';

const OWN_HOOK = 'SPARK_OWN_BASH_ENV';

/**
 * Every bash in the pod reads the hook, spark-submit included. Unlike a `command`, it leaves the image's entry point in charge.
 */
function addStartHook(draft: Draft, role: Role, script: string): void {
  const own = draft.container(role).env?.find(({ name }) => name === 'BASH_ENV');
  const file = annotationFile('start', 'start.sh', `${own ? `source "$${OWN_HOOK}"\n` : ''}${script}`);
  draft.patchPod(role, file.patch);
  draft.patchContainer(role, { env: [...(own ? [{ ...own, name: OWN_HOOK }] : []), { name: 'BASH_ENV', value: file.path }] });
}

function extendPythonPath(draft: Draft, role: Role): void {
  const folders = draft.pythonPath[role];
  if (folders.length === 0) return;
  draft.patchContainer(role, { env: [{ name: 'SPARK_PYTHON_PATH', value: escapeExpansion(folders.join(':')) }] });
  draft.addStartStep(role, SCRIPTS['python-path.sh']);
}

/** Adds the secrets that the driver's command line needs, and each role's start hook. It must run after all features. */
export function completeStart(
  draft: Draft,
  name: string,
  { args, hasSecrets }: ContainerArguments,
  toStage: readonly ProgramFile[] = [],
): DeferredSecret | undefined {
  const { settings, props } = draft;
  // Spark's default pattern redacts the command line by a word that the hook adds. A custom pattern needs this entry instead.
  if (hasSecrets && settings.has(REDACTION_KEY)) settings.append(REDACTION_KEY, ['sun.java.command'], '|', ['args']);
  provideSecretSettings(draft);
  const driverSettings = settings.hasUnknown ? settings.split().driverSettings : {};
  const deferredSecret = provideDeferredSecret(draft, name, [...args, ...confArguments(driverSettings)]);

  const hasStandIns = hasSecrets || Object.values(driverSettings).some((value) => typeof value === 'object');
  // A BASH_ENV in the pod's `env` would override the one that the deferred Secret may set.
  const hidesSecretsHook =
    deferredSecret?.data.BASH_ENV && draft.container('driver').env?.some(({ name }) => name === 'BASH_ENV');
  for (const role of ROLES) extendPythonPath(draft, role);
  const { driver: steps, executor: executorSteps } = draft.startSteps;
  if (executorSteps.length > 0) addStartHook(draft, 'executor', executorSteps.join(''));
  if (toStage.length > 0) {
    draft.patchContainer('driver', { env: stagingVariables(toStage) });
    steps.push(SCRIPTS['stage-files.sh']);
  }
  if (props.exitWhenDone) {
    draft.patchPod('driver', annotationFile('exit', 'ExitWhenDone.java', SCRIPTS['ExitWhenDone.java']).patch);
    steps.push(SCRIPTS['exit-when-done.sh']);
  }
  const mayHaveSecrets = hasStandIns || deferredSecret?.data.BASH_ENV !== undefined;
  const reveal = mayHaveSecrets || !editionOf(props).omitsUnusedScripts ? SCRIPTS['reveal-secrets.sh'] : '';
  if (steps.length > 0 || hasStandIns || hidesSecretsHook) addStartHook(draft, 'driver', [reveal, ...steps].join(''));
  return deferredSecret;
}
