// Recognizes well-known errors in the stack trace that ended a program, such as a missing Python module or Java class.
import type { ConnectorName } from '../../model/props/tables';
import { CONNECTOR_NAMES, CONNECTORS, databaseOf } from '../../spark/connectors/table';
import { setTo } from './advice';
import type { Explanation } from './evidence';

type LoggedCause = (error: readonly string[]) => Explanation | undefined;

function matchIn(error: readonly string[], pattern: RegExp): string[] {
  return error.map((line) => pattern.exec(line)).findLast(Boolean) ?? [];
}

/** The packages of well-known modules. A module's name is never taken for a package's, as that may be a stranger's on PyPI. */
const DISTRIBUTIONS = new Map(
  Object.entries({
    numpy: 'numpy',
    pandas: 'pandas',
    pyarrow: 'pyarrow',
    scipy: 'scipy',
    boto3: 'boto3',
    requests: 'requests',
    yaml: 'PyYAML',
    sklearn: 'scikit-learn',
    cv2: 'opencv-python-headless',
    PIL: 'pillow',
    bs4: 'beautifulsoup4',
    dateutil: 'python-dateutil',
    psycopg2: 'psycopg2-binary',
    delta: 'delta-spark',
    dotenv: 'python-dotenv',
    jwt: 'PyJWT',
  }),
);

const missingModule: LoggedCause = (error) => {
  const plain = matchIn(error, /ModuleNotFoundError: No module named '([^']+)'/);
  // PySpark's own words for pandas and PyArrow, which have an error class only from 4.0.
  const [reported, found] =
    plain.length > 0 ? plain : matchIn(error, /(?:\[PACKAGE_NOT_INSTALLED\]|ImportError:) (\w+) >= \S+ must be installed.*/);
  if (reported === undefined || found === undefined) return undefined;
  const name = plain.length > 0 ? found : found.toLowerCase();
  const distribution = DISTRIBUTIONS.get(name);
  const base = {
    cause: 'missing-module',
    message: `Python has no module ${name}.`,
    evidence: [reported],
    prop: 'dependencies.pip',
  };
  if (distribution)
    return { ...base, value: [distribution], fix: `add its package to dependencies.pip, as in ['${distribution}'].` };
  return {
    ...base,
    fix: "for code of your own, check that the module is in main.python.dir: `spark-constructs plan` lists the files that are shipped. For a library, add to dependencies.pip the package that the library's documentation names.",
  };
};

const untrustedCertificate: LoggedCause = (error) => {
  const [reported] = matchIn(error, /PKIX path building failed.*|CERTIFICATE_VERIFY_FAILED.*(self.signed|local issuer).*/);
  if (reported === undefined) return undefined;
  return {
    cause: 'untrusted-certificate',
    message: "a server's certificate is from an authority that the image does not trust.",
    evidence: [reported],
    prop: 'trust',
    fix: "put that authority's certificate in a ConfigMap, and name that ConfigMap in the trust prop.",
  };
};

const unreachableApi: LoggedCause = (error) => {
  const isOfClient = error.some((line) => line.includes('KubernetesClientException'));
  const [reported] = matchIn(
    error,
    /java\.net\.(UnknownHost|Connect|SocketTimeout|NoRouteToHost)Exception.*|java\.util\.concurrent\.TimeoutException.*/,
  );
  if (!isOfClient || reported === undefined) return undefined;
  return {
    cause: 'api-unreachable',
    message: `the driver cannot ${reported.includes('UnknownHost') ? 'look up' : 'reach'} the Kubernetes API server.`,
    evidence: [reported],
    prop: 'networkPolicy',
    fix: "if the namespace denies traffic, set networkPolicy: true, which allows DNS and the API server's usual ports, 443 and 6443. If `kubectl get endpointslice kubernetes -n default` shows another port, allow it in the egress of networkPolicy or isolation. If you have set isolation.apiServer, check it against the addresses shown. If the driver uses hostNetwork, set dnsPolicy: 'ClusterFirstWithHostNet' in pod.spec.",
  };
};

/** Matches a connector by the name of a class, or by the short name of a data source. */
const CONNECTOR_OF: Readonly<Partial<Record<ConnectorName, RegExp>>> = {
  s3: /^org\.apache\.hadoop\.fs\.s3a\./,
  gcs: /^com\.google\.cloud\.hadoop\.|^gs$/,
  azure: /^org\.apache\.hadoop\.fs\.azure/,
  iceberg: /^(org\.apache\.)?iceberg\b/,
  delta: /^(io\.|org\.apache\.spark\.sql\.)?delta\b/,
  hudi: /^(org\.apache\.(spark\.sql\.)?)?hudi\b/,
  kafka: /^(org\.apache\.)?kafka\b/,
  avro: /^avro\b/,
};

const MISSING_CLASS = [
  /Error: Failed to load class ([\w.$]*[\w$])/,
  /(?:ClassNotFoundException|NoClassDefFoundError): (?:Class )?([\w./$]+)(?: not found)?$/,
  /Failed to find (?:the )?data source: ([\w.]*\w)/,
  /Cannot find catalog plugin class for catalog '[^']*': ([\w.]*\w)/,
  /No FileSystem for scheme "(gs)"/,
  /No suitable driver found for (jdbc:\w+:)/,
];

const missingClass: LoggedCause = (error) => {
  const [reported, found] = MISSING_CLASS.map((pattern) => matchIn(error, pattern)).find((match) => match.length > 0) ?? [];
  if (reported === undefined || found === undefined) return undefined;
  const name = found.replaceAll('/', '.').replace(/\.DefaultSource$/, '');
  const connector =
    databaseOf(name) ?? CONNECTOR_NAMES.find((one) => CONNECTOR_OF[one]?.test(name) ?? CONNECTORS[one].jdbc?.driver === name);
  const base = { cause: 'missing-class', message: `Spark cannot find ${name}.`, evidence: [reported] };
  if (connector) return { ...base, ...setTo(`connectors.${connector}`, true) };
  if (reported.startsWith('Error:'))
    return { ...base, prop: 'main.class', fix: 'correct main.class, with its package, or the jar in main.jar.' };
  return {
    ...base,
    prop: 'dependencies.packages',
    fix: "add its library to dependencies.packages, as 'group:artifact:version', or to dependencies.jars.",
  };
};

const unnamedUser: LoggedCause = (error) => {
  const [reported] = matchIn(error, /invalid null input: name|basedir must be absolute.*/);
  if (reported === undefined) return undefined;
  const advice = setTo(
    'hardening',
    { user: 185 },
    ', or another user ID that you need. The pods then give that user a name and a home directory.',
  );
  return {
    cause: 'unnamed-user',
    message: 'the image has no name for the user that the pod runs as.',
    evidence: [reported],
    ...advice,
  };
};

const ipv6: LoggedCause = (error) => {
  const [reported] = matchIn(error, /Expected hostname or IPv6 IP enclosed in \[\].*/);
  if (reported === undefined) return undefined;
  return {
    cause: 'ipv6',
    message: 'the pods have IPv6 addresses, but Spark is not configured for IPv6.',
    evidence: [reported],
    ...setTo('ipFamily', 'IPv6'),
  };
};

export function causeInError(error: readonly string[] | undefined): Explanation | undefined {
  return [unnamedUser, ipv6, missingModule, missingClass, untrustedCertificate, unreachableApi]
    .map((cause) => cause(error ?? []))
    .find(Boolean);
}
