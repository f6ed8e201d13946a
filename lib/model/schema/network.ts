import { isIP } from 'node:net';
import type { Exposure, Ingress, Isolation, NetworkPolicy, Ui } from '../props/network';
import { choice, list, object } from './combinators';
import { kubernetesType } from './kubernetes';
import { annotations, flagOr, objectName, patternOrDeferred, reference, textThat } from './values';

const host = patternOrDeferred(
  /^(\*\.)?[a-z\d]([-a-z\d]*[a-z\d])?(\.[a-z\d]([-a-z\d]*[a-z\d])?)*$/,
  'a host name in lower case',
  {
    flaws: [[/[:/]/, 'leave out the scheme, port and path.']],
    correct: (text) => text.toLowerCase(),
    otherwise: "write it like 'spark.example.com'.",
  },
);

export const ingress = object<Ingress>(
  { host, className: objectName, tlsSecret: reference, annotations },
  { required: { host: true } },
);
export const ui = flagOr(object<Ui>({ ingress }));
export const exposure = object<Exposure>({ type: choice('LoadBalancer', 'NodePort'), annotations }, { required: { type: true } });

const policyShape = {
  allowFrom: list(kubernetesType('NetworkPolicyPeer')),
  egress: list(kubernetesType('NetworkPolicyEgressRule')),
};
export const networkPolicy = flagOr(object<NetworkPolicy>(policyShape));

function isAddressRange(value: string): boolean {
  const [, address = '', bits] = /^(.+)\/(\d+)$/.exec(value) ?? [];
  return isIP(address) !== 0 && Number(bits) <= (isIP(address) === 4 ? 32 : 128);
}

export const isolation = flagOr(
  object<Isolation>(
    { ...policyShape, apiServer: list(textThat(isAddressRange, 'an address range', "write it like '10.0.0.1/32'.")) },
    {
      check: ({ apiServer }) =>
        apiServer?.length === 0
          ? {
              complaint: 'has an empty apiServer, so no driver could start executors',
              fix: 'list its addresses, or leave it out.',
            }
          : undefined,
    },
  ),
);
