import { execFileSync } from 'node:child_process';

// The package is generated from Argo's CRDs, and is an ES module.
const VALIDATE = `
import * as argo from '@kubernetes-models/argo-workflows/argoproj.io/v1alpha1';
import { readFileSync } from 'node:fs';
const errorsOf = (object) => {
  try {
    new argo[object.kind](object).validate();
    return [];
  } catch (error) {
    return [error.message];
  }
};
console.log(JSON.stringify(JSON.parse(readFileSync(0, 'utf8')).map(errorsOf)));`;

export const isWorkflowKind = ({ kind }: { kind: string }) => kind.includes('Workflow');

/** What Argo Workflows' schema finds wrong with each object. */
export function argoErrors(objects: object[]): string[][] {
  const input = JSON.stringify(objects);
  return JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', VALIDATE], { input, encoding: 'utf8' }));
}
