// The job that a new project starts with. The README shows it.
import type { Dictionary } from '../model/data';

const WORKLOADS = `import type { Construct } from 'constructs';
import { SparkJob, SparkNamespace } from 'spark-constructs';

export function workloads(scope: Construct): void {
  const demo = new SparkNamespace(scope, 'demo', { quota: { cpu: 2, memory: '4Gi' } });

  new SparkJob(demo, 'orders', {
    edition: 2,
    image: 'apache/spark:4.0.4',
    main: { python: { dir: './etl', entry: 'orders.py' } },
    parameters: { region: 'eu' },
    args: [{ parameter: 'region' }],
    driver: { cpuRequest: '250m' },
    executor: { cpuRequest: '250m', instances: 1 },
  });
}
`;

const PROGRAM = `import sys

from pyspark.sql import SparkSession
from pyspark.sql import functions as F

region = sys.argv[1]
spark = SparkSession.builder.getOrCreate()

orders = spark.read.csv("orders.csv", header=True, inferSchema=True)
revenue = orders.where(F.col("region") == region).groupBy("product").agg(F.sum("price").alias("revenue"))
revenue.orderBy("product").show()

spark.stop()
`;

const ORDERS = `day,region,product,price
2026-06-01,eu,coffee,12
2026-06-01,eu,tea,7
2026-06-01,us,coffee,14
2026-06-02,eu,coffee,18
2026-06-02,us,tea,9
2026-06-03,us,coffee,11
`;

export const STARTER: Dictionary<string> = { 'workloads.ts': WORKLOADS, 'etl/orders.py': PROGRAM, 'etl/orders.csv': ORDERS };
