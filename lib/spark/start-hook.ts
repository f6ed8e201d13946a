import type { DeferredSecret } from '../model/workload';
import type { ContainerArguments } from './arguments';
import { provideDeferredSecret } from './deferred-secret';
import type { ProgramFile } from './delivery/files';
import { stagingVariables } from './delivery/staging';
import type { Draft } from './draft';
import { confArguments, provideSecretSettings, REDACTION_KEY } from './driver-settings';
import { carriedFile } from './pod-parts';
import { SCRIPTS } from './shell';

const OWN_HOOK = 'SPARK_OWN_BASH_ENV';

/**
 * A script that each bash of the driver reads first, spark-submit and spark-class among them. Unlike a `command`, it
 * leaves the image's entry point in charge, wherever that is.
 */
function addStartHook(draft: Draft, script: string): void {
  const own = draft.container('driver').env?.find(({ name }) => name === 'BASH_ENV');
  const file = carriedFile('start', 'start.sh', `${own ? `source "$${OWN_HOOK}"\n` : ''}${script}`);
  draft.patchPod('driver', file.patch);
  draft.patchContainer('driver', { env: [...(own ? [{ ...own, name: OWN_HOOK }] : []), { name: 'BASH_ENV', value: file.path }] });
}

/** Gives the driver what its command line needs: the values of secrets, and the hook that puts them in. Done last. */
export function completeStart(
  draft: Draft,
  name: string,
  { args, hasSecrets }: ContainerArguments,
  toStage: readonly ProgramFile[] = [],
): DeferredSecret | undefined {
  const { settings, props } = draft;
  // Spark's own pattern hides the command line by a word that the hook adds.
  if (hasSecrets && settings.has(REDACTION_KEY)) settings.append(REDACTION_KEY, ['sun.java.command'], '|', ['args']);
  provideSecretSettings(draft);
  const driverSettings = settings.hasUnknown ? settings.split().driverSettings : {};
  const deferredSecret = provideDeferredSecret(draft, name, [...args, ...confArguments(driverSettings)]);

  const hasStandIns = hasSecrets || Object.values(driverSettings).some((value) => typeof value === 'object');
  // A variable of the pod would hide the hook that the deferred Secret may bring.
  const hidesSecretsHook =
    deferredSecret?.data.BASH_ENV && draft.container('driver').env?.some(({ name }) => name === 'BASH_ENV');
  const steps: string[] = [];
  if (toStage.length > 0) {
    draft.patchContainer('driver', { env: stagingVariables(toStage) });
    steps.push(SCRIPTS['stage-files.sh']);
  }
  if (props.exitWhenDone) {
    draft.patchPod('driver', carriedFile('exit', 'ExitWhenDone.java', SCRIPTS['ExitWhenDone.java']).patch);
    steps.push(SCRIPTS['exit-when-done.sh']);
  }
  if (steps.length > 0 || hasStandIns || hidesSecretsHook) addStartHook(draft, [SCRIPTS['reveal-secrets.sh'], ...steps].join(''));
  return deferredSecret;
}
