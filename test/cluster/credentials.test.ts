import { SparkJob } from 'spark-constructs';
import { testIf } from '../support/needs';
import { needsS3, newBucket } from './servers/lake';
import { needsPostgres, startPostgres } from './servers/postgres';
import { needsHost } from './servers/process';
import { deploy, LOGIN, PASSWORD, projectSandbox } from './support/projects';
import { reportIn } from './support/python';
import { settings } from './support/settings';

// The program stands in for the node's agent too, on loopback, which is the only other address that the SDK accepts.
const PROGRAM = `import glob, http.server, json, os, sys, threading, urllib.request
from pyspark.sql import SparkSession
asked = []
class Agent(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        asked.append(self.headers["Authorization"])
        self.send_response(200)
        self.end_headers()
        self.wfile.write(json.dumps(dict(AccessKeyId="a", SecretAccessKey="b", Token="c", Expiration="2099-01-01T00:00:00Z")).encode())
threading.Thread(target=http.server.HTTPServer(("127.0.0.1", 8099), Agent).serve_forever, daemon=True).start()
open(os.environ["AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE"], "w").write("of the pod")

spark = SparkSession.builder.getOrCreate()
spark.range(4).write.parquet(sys.argv[1])
by_hadoop = len(asked)
spark.read.parquet(sys.argv[1]).writeTo("lake.db.numbers").create()
rows = spark.table("lake.db.numbers").count()
ui = urllib.request.urlopen(f"http://127.0.0.1:4040/api/v1/applications/{spark.sparkContext.applicationId}/environment").read().decode()
spark.stop()
log = "".join(open(path).read() for path in glob.glob("/events/**/events*", recursive=True))
shown = [["catalog.other.credential" in text, "hunter2" in text] for text in (ui, log)]
print("REPORT " + json.dumps(dict(rows=rows, tokens=list(set(asked)), both=0 < by_hadoop < len(asked), shown=shown)))
`;

testIf(
  needsHost,
  needsPostgres,
  needsS3,
)("Pod Identity reaches both S3 clients, and the UI and the event log hide a catalog's logins", async () => {
  const uri = await startPostgres(PASSWORD);
  const bucket = await newBucket();
  const sandbox = projectSandbox();
  deploy(
    sandbox,
    (team) =>
      new SparkJob(team, 'identified', {
        main: { python: { inline: PROGRAM } },
        args: [`s3a://${bucket}/plain`],
        singlePod: true,
        identity: { type: 'eks-pod-identity' },
        // As the webhook of EKS sets them.
        env: {
          AWS_CONTAINER_CREDENTIALS_FULL_URI: 'http://127.0.0.1:8099/',
          AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE: '/tmp/token',
        },
        storage: { s3: { endpoint: settings.s3Endpoint } },
        connectors: { s3: true },
        catalogs: {
          lake: { type: 'iceberg-jdbc', uri, warehouse: `s3://${bucket}/lake`, ...LOGIN },
          other: { type: 'iceberg-rest', uri: 'http://unused', credential: LOGIN.password },
        },
        eventLog: 'file:///events',
        volumes: { events: { emptyDir: {}, path: '/events' } },
        sparkConf: { 'spark.eventLog.compress': false },
        suppress: { 'not-durable': 'The program reads its own log.' },
      }),
  );
  const hidden = [true, false];
  expect(reportIn(await sandbox.result('identified'))).toEqual({
    rows: 4,
    tokens: ['of the pod'],
    both: true,
    shown: [hidden, hidden],
  });
});
