import { conflictingSettings, kubeflowStall, unsupportedByBackend, unusableName } from './backend';
import { lostDefault } from './defaults';
import { unlabelledClaim } from './pods/claim-labels';
import { resolverMissesValue } from './resolvers';
import { unpinnedImage, versionMismatch } from './image';
import { nameClash, objectOutsideNamespace, strayNamespaceMetadata } from './namespace';
import { blockedByNetworkPolicy, openNetworkPolicy } from './network';
import { propWithoutEffect, unusedOption } from './no-effect';
import { pipelineOverQuota, pipelineTooLarge } from './pipeline';
import { PLATFORM_RULES } from './platform';
import { claimNotShared } from './pods/claims';
import { driverOnlyPullSecret, hostNetworkDns, proxiedApiServer } from './pods/connectivity';
import { outsideLimitRange, quotaNeedsResources, requestAboveLimit, requestFromMax } from './pods/limits';
import { misspeltNodeLabel } from './pods/node-labels';
import { overwrittenPodField } from './pods/overwritten';
import { lowOverhead, unusedShuffleVolume } from './pods/scratch';
import { contradictorySecurity, podSecurity } from './pods/security';
import { driverOnSpot } from './pods/spot';
import { readOnlyWorkFolder, unnamedUser } from './pods/user';
import { invalidPod } from './pods/validity';
import { joinedArguments } from './program/arguments';
import { noConnectorRelease, riskyCatalog, unusableCatalog } from './program/catalogs';
import { codeTooLarge, fileLeftBehind, secretInCode } from './program/code';
import { missingFromImage, s3Scheme } from './program/connectors';
import { dependencyNotDelivered, jarNeededAtStart } from './program/delivery';
import { barePath, notDurable, wrongMainType } from './program/files';
import { hiddenFile } from './program/hidden';
import { incompatibleLibrary } from './program/library-versions';
import { ignoredRequirementSetting, missingWheel, pythonVersionMismatch, staleLock, uncheckedHashes } from './program/locks';
import { outputOnPodDisk } from './program/outputs';
import { incompatiblePackage } from './program/packages';
import { movingRunDate, unknownParameter } from './program/parameters';
import { fileNotInPod } from './program/paths';
import { placeholder } from './program/placeholder';
import { databricksOnly, lateSetting, ownMaster } from './program/python';
import { pysparkRequirement, requirementNeedsGit, unpinnedRequirement } from './program/requirements';
import { literalSecret, misplacedSecret, openConnectServer } from './program/secrets';
import { emptySubstitution, markerInString, misplacedMarker, unsupportedSql } from './program/sql';
import { needsHive } from './program/sql-tables';
import { unexpandedVariable, unknownVariable } from './program/variables';
import { peakOverQuota, quotaCountsNothing, quotaExceeded } from './quota';
import type { Rule } from './rule';
import { incompatibleSettings } from './settings/combinations';
import { incompleteSetting } from './settings/companions';
import { invalidExecutorCount, shuffleNotKept } from './settings/executors';
import { joinedJavaOptions, refusedJavaOption } from './settings/java-options';
import { deprecatedSetting, settingNotInVersion, unknownSetting, wrongPrefix } from './settings/keys';
import { managedSetting } from './settings/managed';
import { noShuffleService, otherClusterManager } from './settings/other-managers';
import { heapTooSmall, taskDoesNotFit } from './settings/resources';
import { invalidSetting } from './settings/values';
import { invalidVolumeSetting } from './settings/volumes';
import { driversFillQuota, namespaceOverQuota } from './shared-quota';
import {
  dependencyNotAwaited,
  duplicateName,
  invalidProps,
  referenceElsewhere,
  staleSuppression,
  uncheckedServer,
  wrongReferenceKind,
} from './structure';
import { unlikelySize } from './unlikely-size';
import { assumedVersion, oldSpark, unsupportedByVersion } from './version';

/** Every built-in rule, grouped by the headings of the rule reference. Rules run in this order. */
export const RULE_GROUPS: Readonly<Record<string, readonly Rule[]>> = {
  Definitions: [
    invalidProps,
    staleSuppression,
    uncheckedServer,
    duplicateName,
    nameClash,
    objectOutsideNamespace,
    strayNamespaceMetadata,
    referenceElsewhere,
    wrongReferenceKind,
    dependencyNotAwaited,
    lostDefault,
    unsupportedByBackend,
    kubeflowStall,
    unusableName,
    conflictingSettings,
    propWithoutEffect,
    unusedOption,
    placeholder,
  ],
  'Quotas and limits': [
    quotaExceeded,
    peakOverQuota,
    namespaceOverQuota,
    driversFillQuota,
    quotaNeedsResources,
    outsideLimitRange,
    requestAboveLimit,
    requestFromMax,
    quotaCountsNothing,
  ],
  Pipelines: [pipelineOverQuota, pipelineTooLarge],
  Security: [
    literalSecret,
    secretInCode,
    misplacedSecret,
    openConnectServer,
    podSecurity,
    contradictorySecurity,
    openNetworkPolicy,
    blockedByNetworkPolicy,
  ],
  Pods: [
    invalidPod,
    overwrittenPodField,
    driverOnSpot,
    misspeltNodeLabel,
    unnamedUser,
    readOnlyWorkFolder,
    claimNotShared,
    unlabelledClaim,
    resolverMissesValue,
    hostNetworkDns,
    driverOnlyPullSecret,
    proxiedApiServer,
  ],
  'Memory, executors and shuffle': [
    heapTooSmall,
    unlikelySize,
    lowOverhead,
    refusedJavaOption,
    joinedJavaOptions,
    taskDoesNotFit,
    invalidExecutorCount,
    shuffleNotKept,
    noShuffleService,
    unusedShuffleVolume,
  ],
  Settings: [
    wrongPrefix,
    unknownSetting,
    settingNotInVersion,
    deprecatedSetting,
    invalidSetting,
    invalidVolumeSetting,
    incompatibleSettings,
    incompleteSetting,
    managedSetting,
    otherClusterManager,
  ],
  'Programs and files': [
    barePath,
    fileNotInPod,
    wrongMainType,
    dependencyNotDelivered,
    jarNeededAtStart,
    incompatiblePackage,
    hiddenFile,
    joinedArguments,
    unknownVariable,
    unexpandedVariable,
    s3Scheme,
    notDurable,
  ],
  'Code, requirements and SQL': [
    codeTooLarge,
    fileLeftBehind,
    unpinnedRequirement,
    pysparkRequirement,
    requirementNeedsGit,
    staleLock,
    pythonVersionMismatch,
    missingWheel,
    uncheckedHashes,
    ignoredRequirementSetting,
    incompatibleLibrary,
    ownMaster,
    databricksOnly,
    lateSetting,
    outputOnPodDisk,
    unknownParameter,
    movingRunDate,
    unsupportedSql,
    misplacedMarker,
    markerInString,
    needsHive,
    emptySubstitution,
  ],
  'Connectors and catalogs': [noConnectorRelease, unusableCatalog, riskyCatalog],
  'Images and versions': [unpinnedImage, versionMismatch, oldSpark, assumedVersion, unsupportedByVersion, missingFromImage],
  Platform: PLATFORM_RULES,
};

export const RULES: readonly Rule[] = Object.values(RULE_GROUPS).flat();

/** The rules that apply to a pipeline step that runs a plain container instead of Spark. */
export const CONTAINER_RULES: readonly Rule[] = [
  ...[lostDefault, unsupportedByBackend, unusableName, conflictingSettings, placeholder],
  ...[quotaExceeded, quotaNeedsResources, outsideLimitRange, requestAboveLimit, requestFromMax],
  ...[literalSecret, podSecurity, contradictorySecurity, invalidPod, claimNotShared],
  ...[unknownVariable, unknownParameter, unpinnedImage],
  ...[unlikelySize, joinedArguments, misspeltNodeLabel],
];

/** The rules whose errors follow from what the workload's namespace enforces. */
export const POLICY_RULES: ReadonlySet<Rule> = new Set([
  quotaExceeded,
  quotaNeedsResources,
  outsideLimitRange,
  requestAboveLimit,
  podSecurity,
]);
