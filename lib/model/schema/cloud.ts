import type * as Props from '../props/cloud';
import { byType, choice, object, variant } from './combinators';
import { flag, pattern, patternOrDeferred, secretKey, word } from './values';

const uuid = patternOrDeferred(/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i, 'a UUID', 'copy it from the managed identity.');
const roleArn = patternOrDeferred(
  /^arn:[\w-]+:iam::\d{12}:role\/\S+$/,
  'the ARN of an IAM role',
  "write it like 'arn:aws:iam::111122223333:role/etl'.",
);
const email = patternOrDeferred(
  /^\S+@\S+\.gserviceaccount\.com$/,
  'the address of a Google service account',
  "write it like 'etl@project.iam.gserviceaccount.com'.",
);

export const identity = byType(
  variant<Props.EksIdentity>({ type: choice('eks'), roleArn }, { required: { type: true, roleArn: true } }),
  variant<Props.EksPodIdentity>({ type: choice('eks-pod-identity') }, { required: { type: true } }),
  variant<Props.GkeIdentity>({ type: choice('gke'), email }, { required: { type: true, email: true } }),
  variant<Props.AksIdentity>(
    { type: choice('aks'), clientId: uuid, tenantId: uuid },
    { required: { type: true, clientId: true } },
  ),
);

export const credentials = object<NonNullable<Props.S3Storage['credentials']>>(
  { accessKey: secretKey, secretKey },
  { required: { accessKey: true, secretKey: true } },
);

export const storage = object<Props.Storage>({
  s3: object<Props.S3Storage>({
    endpoint: patternOrDeferred(
      /^https?:\/\/[^\s@]+$/,
      'a URL, with no login in it',
      "write it like 'http://minio.storage:9000'.",
    ),
    region: word,
    pathStyle: flag,
    credentials,
  }),
  gcs: object<Props.GcsStorage>({ project: word, keyFile: secretKey }),
  azure: object<Props.AzureStorage>(
    {
      account: pattern(/^[a-z\d]{3,24}$/, 'the name of a storage account: 3 to 24 lower-case letters and digits', {
        flaws: [[/\./, 'leave out the scheme and the domain.']],
        otherwise: "write it like 'saleslake'.",
      }),
      accountKey: secretKey,
    },
    { required: { account: true, accountKey: true } },
  ),
});
