import untypedDagre from '@dagrejs/dagre';
import { REGISTER_NAMES } from '../../isa/registers.js';
import { constantText, OPERATOR_SIGNS } from '../../rfu/expression.js';
import type { Graph, GraphNode } from '../../rfu/graph.js';
import { type Markup, markup } from './markup.js';

interface Point {
  readonly x: number;
  readonly y: number;
}

interface Box extends Point {
  readonly width: number;
  readonly height: number;
}

/** What we use of dagre, whose own declarations do not resolve under Node's module rules. */
interface Layout {
  setGraph(options: object): void;
  setNode(id: string, size: object): void;
  setEdge(edge: object, label: object): void;
  graph(): Box;
  node(id: string): Box;
  edge(edge: object): Point & { readonly points: readonly Point[] };
}

const dagre = untypedDagre as unknown as {
  graphlib: { Graph: new (options: object) => Layout };
  layout(graph: Layout): void;
};

const NODE_HEIGHT = 22;
const CHARACTER_PIXELS = 7.4;
/** For operators whose operands cannot change places. */
const PORTS: Partial<Record<GraphNode['op'], readonly string[]>> = {
  select: ['if', 'then', 'else'],
  sub: ['a', 'b'],
  lt: ['a', 'b'],
  ltu: ['a', 'b'],
};

/** An RFUOP's dataflow, from its inputs at the top to its result. Constants are written in the node that uses them. */
export function graphPicture(graph: Graph): Markup {
  const layout = new dagre.graphlib.Graph({ multigraph: true });
  layout.setGraph({ ranksep: 22, nodesep: 14, edgesep: 14, marginx: 4, marginy: 4 });
  const drawn = graph.flatMap((node, id) =>
    node.op === 'const' && id < graph.length - 1 ? [] : { id: String(id), node, label: labelOf(node, graph) },
  );
  const edges = drawn.flatMap(({ id, node: { op, args } }) => {
    const variables = args.flatMap((arg, port) =>
      graph[arg].op === 'const' ? [] : { v: String(arg), w: id, name: String(port) },
    );
    return variables.map((edge) => ({
      edge,
      label: variables.length > 1 ? PORTS[op]?.[Number(edge.name)] : undefined,
    }));
  });
  for (const { id, label } of drawn)
    layout.setNode(id, { width: 16 + CHARACTER_PIXELS * label.length, height: NODE_HEIGHT });
  for (const { edge, label } of edges)
    layout.setEdge(edge, label ? { width: 6 * label.length, height: 8, labelpos: 'c' } : {});
  dagre.layout(layout);

  const round = Math.round;
  const lines = edges.map(({ edge, label }) => {
    const { points, x, y } = layout.edge(edge);
    return markup`<path d="${curveThrough(points)}"/>${label && markup`<text class="port" x="${round(x)}" y="${round(y)}">${label}</text>`}`;
  });
  const boxes = drawn.map(({ id, node, label }) => {
    const { x, y, width, height } = layout.node(id);
    const [kind, radius] =
      node.op === 'input' ? ['input', height / 2] : [Number(id) === graph.length - 1 ? 'result' : 'step', 3];
    return markup`<rect class="${kind}" x="${round(x - width / 2)}" y="${round(y - height / 2)}" width="${round(width)}" height="${height}" rx="${radius}"/><text x="${round(x)}" y="${round(y)}">${label}</text>`;
  });
  const size = layout.graph();
  const [width, height] = [size.width, size.height].map(Math.ceil);
  return markup`<svg class="graph" role="img" aria-label="Dataflow graph" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">${lines}${boxes}</svg>`;
}

function labelOf({ op, args, value, entries }: GraphNode, graph: Graph): string {
  if (op === 'input') return REGISTER_NAMES[value];
  if (op === 'const') return constantText(value);
  const [a, b, c] = args.map((arg) => (graph[arg].op === 'const' ? constantText(graph[arg].value) : undefined));
  if (op === 'select') return (b ?? c) ? `? ${b ?? '·'} : ${c ?? '·'}` : 'select';
  if (op === 'table') return `table${entries?.length}[·]`;
  if (args.length === 1) return `${OPERATOR_SIGNS[op]} ${value}`;
  if (op in PORTS && (a ?? b) === undefined) return `a ${OPERATOR_SIGNS[op]} b`;
  return [a, OPERATOR_SIGNS[op], b].filter(Boolean).join(' ');
}

/** Rounds each bend, between the midpoints of its two sides. */
function curveThrough(points: readonly Point[]): string {
  const text = ({ x, y }: Point): string => `${Math.round(x)} ${Math.round(y)}`;
  const bends = points.slice(1, -1).map((point, i) => {
    const next = points[i + 2];
    return `Q${text(point)} ${text(i === points.length - 3 ? next : { x: (point.x + next.x) / 2, y: (point.y + next.y) / 2 })}`;
  });
  return `M${text(points[0])}${bends.join('') || `L${text(points[1])}`}`;
}
