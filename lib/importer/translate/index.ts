// Translates each parsed source into a `Submission`, by calling the translator for its type.
import { WORKLOAD_LABEL } from '../../model/manifest';
import { parseVersion } from '../../model/version';
import { type Role, ROLES } from '../../model/workload';
import { containerName } from '../../spark/draft';
import { Field } from '../field';
import type { Source } from '../read/types';
import { IMAGE_KEY, Submission } from '../submission';
import { readApache } from './apache';
import { checkFields } from './crd';
import { readKubeflow } from './kubeflow';
import { readConnect } from './kubeflow-connect';
import { readSchedule } from './kubeflow-run';
import { baseNameOf, readMetadata, slug } from './metadata';
import { hasImage } from './migrate';
import { reportPitfalls } from './pitfalls';
import { dropOverwritten, readPodTemplate } from './pod-template';
import { readRoleTemplate, RelatedSources } from './related-sources';
import { readConf } from './settings-file';
import { readStackable } from './stackable';
import { readMaster, readSubmit } from './submit';
import { reportCircumstances } from './unknowns';

const STAND_IN_IMAGE = 'apache/spark:4.0.4';

const SERVED_VERSIONS =
  /^(sparkoperator\.k8s\.io\/v1beta2 (Scheduled)?SparkApplication|sparkoperator\.k8s\.io\/v1alpha1 SparkConnect|spark\.apache\.org\/v1(beta1)? \w+)$/;

/** Guesses a pod template's role from its container names, `spark-role` label, file name or name. The default is both roles. */
export function rolesOfTemplate(root: Field): readonly Role[] {
  const containers = root.get('spec').get('containers').items();
  const clues = [
    containers.map((container) => container.get('name').text).join(' '),
    root.get('metadata').get('labels').get('spark-role').text,
    baseNameOf(root.source.alias ?? root.source.file),
    root.get('metadata').get('name').text,
  ];
  const named = clues.map((clue) => ROLES.filter((role) => clue.toLowerCase().includes(role.replace('utor', ''))));
  return named.find((roles) => roles.length === 1) ?? ROLES;
}

function readResource(submission: Submission, related: RelatedSources): void {
  const { root } = submission;
  const version = root.get('apiVersion');
  const spec = root.get('spec');
  checkFields(submission);
  if (root.source.gaps !== 'fork' && !SERVED_VERSIONS.test(`${version.text} ${root.get('kind').text}`)) {
    submission.fault('invalid-field', version, {
      message: 'apiVersion names a version that the operator does not serve.',
      fix: 'use v1beta2 for Kubeflow (v1alpha1 for SparkConnect), or v1 for Apache.',
      outcome: 'It is read as the current one.',
    });
  }
  readMetadata(submission);
  submission.props.locate(['sparkConf'], spec.get('sparkConf'));
  if (root.source.type === 'kubeflow-application') readKubeflow(submission, spec);
  else if (root.source.type === 'kubeflow-connect') readConnect(submission, spec);
  else if (root.source.type === 'apache-application') readApache(submission, spec, related);
  else if (root.source.type === 'kubeflow-scheduled') {
    readSchedule(submission, spec);
    readKubeflow(submission, spec.get('template'));
  }
}

function readDefaults(submission: Submission, related: RelatedSources): void {
  const { root } = submission;
  // A template of a SparkSubmitProfile names its workload, and that label may have no other value.
  const workload = root.at(['metadata', 'labels', WORKLOAD_LABEL]).text;
  submission.name = submission.standIn(root, slug(workload || baseNameOf(root.source.alias || root.source.file)));
  if (root.source.type === 'spark-defaults') {
    readConf(submission, root);
    readMaster(submission);
    for (const role of ROLES) readRoleTemplate(submission, role, related);
    return;
  }
  checkFields(submission);
  for (const role of rolesOfTemplate(root)) {
    readPodTemplate(submission, role, root, containerName(role));
    dropOverwritten(submission, role);
  }
}

function standInImage({ props }: Submission): string {
  const version = parseVersion(String(props.value.sparkVersion));
  return version ? `apache/spark:${version.major}.${version.minor}.0` : STAND_IN_IMAGE;
}

/** Gives a job without an image a stand-in, and reports the missing image if it cannot come from elsewhere. */
function requireImage(submission: Submission, image: string | undefined): void {
  if (submission.kind === 'defaults' || hasImage(submission)) return;
  const { root } = submission;
  const mayBeElsewhere = root.source.type === 'spark-submit' || submission.isPartial;
  if (!mayBeElsewhere && image === undefined) {
    const fix = root.source.type === 'apache-application' ? `set ${IMAGE_KEY} in sparkConf.` : 'set image.';
    submission.fault('missing-field', root.get('spec'), { message: 'no image is given, and Spark has no default.', fix });
  } else if (image === undefined)
    submission.note(root, `The command names no image. Replace ${standInImage(submission)} with one that holds the job.`);
  submission.conf.set(IMAGE_KEY, submission.standIn(root, image ?? standInImage(submission)));
}

function translateOne(source: Source, related: RelatedSources, image: string | undefined): Submission {
  const isDefaults = source.type === 'pod-template' || source.type === 'spark-defaults';
  const kind = source.type === 'kubeflow-connect' ? 'connect' : 'job';
  const submission = new Submission(Field.of(source), isDefaults ? 'defaults' : kind);
  if (isDefaults) readDefaults(submission, related);
  else if (source.type === 'spark-submit') readSubmit(submission, source, related);
  else if (source.type === 'stackable-application') readStackable(submission, submission.root.get('spec'));
  else readResource(submission, related);
  reportCircumstances(submission);
  if (source.type === 'apache-cluster') return submission;
  reportPitfalls(submission, related);
  requireImage(submission, image);
  return submission;
}

/** Pod templates and conf files come last, because one that another source names becomes part of that source. */
export function* translate(sources: readonly Source[], image?: string): Generator<Submission> {
  const related = new RelatedSources(sources);
  const rank = ({ type }: Source): number => ['spark-defaults', 'pod-template'].indexOf(type);
  for (const source of sources.toSorted((a, b) => rank(a) - rank(b)))
    if (source.type !== 'other' && !source.isIncidental && !related.used.has(source)) yield translateOne(source, related, image);
}
