/** For each node, those that come before it. */
export type Graph = ReadonlyMap<string, readonly string[]>;

export function successorsIn(graph: Graph): Map<string, string[]> {
  const successors = new Map([...graph.keys()].map((node): [string, string[]] => [node, []]));
  for (const [node, earlier] of graph) for (const other of earlier) successors.get(other)?.push(node);
  return successors;
}

/** Each node after those that it needs, and otherwise in the graph's own order. Nodes in or behind a cycle are left out. */
export function inOrder(graph: Graph): string[] {
  const successors = successorsIn(graph);
  const waits = new Map([...graph].map(([node, earlier]) => [node, earlier.length]));
  const order = [...graph.keys()].filter((node) => waits.get(node) === 0);
  for (const node of order) {
    for (const next of successors.get(node) ?? []) {
      waits.set(next, (waits.get(next) ?? 0) - 1);
      if (waits.get(next) === 0) order.push(next);
    }
  }
  return order;
}

/** Nodes of which each comes after the next, and the last after the first. */
export function cycleIn(graph: Graph): string[] | undefined {
  const ordered = new Set(inOrder(graph));
  const isStuck = (node: string): boolean => !ordered.has(node);
  const path = new Set<string>();
  let node = [...graph.keys()].find(isStuck);
  for (; node !== undefined && !path.has(node); node = graph.get(node)?.find(isStuck)) path.add(node);
  return node === undefined ? undefined : [...path].slice([...path].indexOf(node));
}
