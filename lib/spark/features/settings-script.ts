// Gives a client-mode driver the script that reads its settings, if its Spark needs one. A submitter has it in its own script.
import type { Intent } from '../../model/workload';
import type { Draft } from '../draft';
import { needsSettingsScript } from '../settings-file';
import { SCRIPTS } from '../shell';

export function settingsScript(draft: Draft, intent: Intent): void {
  if (intent.deployMode === 'client' && needsSettingsScript(intent)) draft.addStartStep('driver', SCRIPTS['read-settings.sh']);
}
