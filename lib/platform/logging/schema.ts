import { z } from 'zod';
import { durationText } from '../../model/cdk8s-values';
import { isDeferred } from '../../model/deferred';
import { credentials } from '../../model/schema/cloud';
import { byType, choice, list, object, piped, plain, type Shape, shortOr, variant } from '../../model/schema/combinators';
import { type Expectation, explained } from '../../model/schema/expectation';
import { podTemplate } from '../../model/schema/kubernetes';
import {
  dnsLabel,
  flagOr,
  integer,
  isText,
  keyReference,
  orCdk8sValue,
  patternOrDeferred,
  secretKey,
  suppressions,
  textThat,
  word,
} from '../../model/schema/values';
import { seconds } from '../../model/units';
import { namespaceReference } from '../monitoring/schema';
import type { CloudWatchOutput, ElasticsearchOutput, HttpLogOutput, LokiOutput, SparkLogShipperProps } from './props';

const RETENTION_DAYS = [1, 3, 5, 7, 14, 30, 60, 90, 120, 150, 180, 365, 400, 545, 731, 1827, 3653];

// Fluent Bit would take `${` for the start of a variable.
const line = patternOrDeferred(/^(?!.*\$\{)[^\r\n]+$/, "one line of text, without '${'", 'give the plain value.');

const hostName = patternOrDeferred(/^[\w.-]+$/, 'a host name or an IPv4 address', {
  flaws: [[/[:/]/, 'leave out the scheme, port and path; see port and tls.']],
  otherwise: "write it like 'logs.example.com'.",
});
const login = object<NonNullable<HttpLogOutput['login']>>(
  { username: shortOr(line, secretKey), password: secretKey },
  { required: { username: true, password: true } },
);

// These errors use `complaint`, which does not print the value, because the value may contain a password.
const LOGIN_FIX = 'write login: { username, password: { secret, key } }.';
const withoutLogin = z.custom(
  (value) => !isText(value) || !value.includes('@') || isDeferred(value),
  explained({ complaint: 'has a login in it', fix: LOGIN_FIX }),
);

const http: Shape<HttpLogOutput> = {
  host: piped(withoutLogin, hostName),
  port: integer(1, 65_535),
  tls: flagOr(object<Exclude<HttpLogOutput['tls'], boolean | undefined>>({ ca: keyReference }, { required: { ca: true } })),
  login: piped(plain({ complaint: 'is not an object', fix: LOGIN_FIX }), login),
};
const hints = { url: 'give host, port and tls.', username: 'move it into login.', password: 'move it into login.' };

function notBoth<T>(first: keyof T & string, second: keyof T & string): (output: T) => Expectation | undefined {
  return (output) =>
    output[first] && output[second] ? { complaint: `has ${first} and ${second}`, fix: 'keep one.' } : undefined;
}

const output = byType(
  variant<ElasticsearchOutput>(
    {
      type: choice('elasticsearch'),
      ...http,
      index: patternOrDeferred(
        /^[a-z\d][a-z\d._+-]{0,254}$/,
        "an index name of lower-case letters, digits and '._+-'",
        "write it like 'logs-spark-default'.",
      ),
      apiKey: secretKey,
    },
    { required: { type: true, host: true }, hints, check: notBoth('login', 'apiKey') },
  ),
  variant<LokiOutput>(
    { type: choice('loki'), ...http, tenant: line, token: secretKey },
    { required: { type: true, host: true }, hints, check: notBoth('login', 'token') },
  ),
  variant<CloudWatchOutput>(
    {
      type: choice('cloudwatch'),
      region: patternOrDeferred(/^[a-z]+(-[a-z]+)+-\d+$/, 'an AWS region', "write it like 'eu-west-1'."),
      logGroup: patternOrDeferred(
        /^[\w./#-]{1,512}$/,
        "a log group's name, of letters, digits and '._/#-'",
        "write it like '/spark/jobs'.",
      ),
      retention: orCdk8sValue(
        durationText,
        textThat(
          (value) => RETENTION_DAYS.includes(seconds(value) / seconds('1d')),
          `one of ${RETENTION_DAYS.map((days) => `${days}d`).join(', ')}`,
          'choose one of them.',
        ),
      ),
      roleArn: patternOrDeferred(
        /^arn:[\w-]+:iam::\d+:role\/\S+$/,
        "an IAM role's ARN",
        "write it like 'arn:aws:iam::123456789012:role/logs'.",
      ),
      credentials,
    },
    { required: { type: true, region: true, logGroup: true }, check: notBoth('roleArn', 'credentials') },
  ),
);

export const shipperSchema = object<SparkLogShipperProps>(
  {
    watch: list(namespaceReference),
    output,
    name: dnsLabel,
    namespace: namespaceReference,
    image: word,
    pod: podTemplate,
    suppress: suppressions,
  },
  {
    required: { watch: true, output: true },
    hints: { namespaces: 'call it watch.' },
    check: ({ watch }) =>
      watch.length === 0 ? { complaint: 'have an empty watch', fix: 'list at least one namespace.' } : undefined,
  },
);
