import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Runs promtool in a folder with these files, written as JSON, and returns its complaint if it has one. */
export function promtool(args: string[], files: Record<string, unknown>): string | undefined {
  const cwd = mkdtempSync(join(tmpdir(), 'promtool-'));
  try {
    for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), JSON.stringify(content));
    const { status, stdout, stderr } = spawnSync('promtool', args, { cwd, encoding: 'utf8' });
    return status === 0 ? undefined : stdout + stderr;
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

/** The queries of a dashboard's ConfigMap, as Grafana would send them with everything selected. */
export function dashboardQueries(configMap: any, rateInterval = '5m'): { title: string; expr: string }[] {
  const { panels } = JSON.parse(Object.values<string>(configMap.data)[0]!);
  return panels.flatMap(({ title, targets = [] }: any) =>
    targets.map(({ expr, legendFormat }: any) => ({
      title: `${title}: ${legendFormat}`,
      expr: expr.replaceAll('$__rate_interval', rateInterval).replace(/\$(namespace|workload)\b/g, '.+'),
    })),
  );
}

/** The names of Spark's own metrics in some queries. */
export function sparkMetricsIn(text: string): string[] {
  return [...new Set(text.match(/\b(metrics_(executor|spark_driver)_\w+|spark_info)\b/g))].sort();
}
