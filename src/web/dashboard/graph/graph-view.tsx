import {
  Background,
  BaseEdge,
  Controls,
  type Edge,
  type EdgeProps,
  getBezierPath,
  Handle,
  type Node,
  type NodeProps,
  Position,
  ReactFlow,
} from '@xyflow/react';
import { type ReactNode, useMemo } from 'react';
import { Link } from 'react-router';
import { idIn, splitId } from '../../../core/model/names.js';
import { groupBy } from '../../../support/collections.js';
import { count } from '../../../support/text.js';
import type { PlatformGraph } from '../../../wire/insight.js';
import { pageOf } from '../links.js';
import { useEnvironment } from '../ui/environment-switch.js';
import { layOut, NODE_HEIGHT, NODE_WIDTH } from './layout.js';
import '@xyflow/react/dist/base.css';
import '../styles/graph.css';

type Expand = (platform: string) => void;
type BoxNode = Node<PlatformGraph['nodes'][number] & { isFocus: boolean; onExpand?: Expand }>;

/** A version, or a platform that stands for all of its versions. */
function Box({
  data: { id, versions, published, recalled, isFocus, onExpand },
}: NodeProps<BoxNode>): ReactNode {
  const environment = useEnvironment();
  const note = recalled ? 'recalled' : !published && 'unpublished';
  return (
    <>
      <Handle type="target" position={Position.Left} isConnectable={false} />
      {versions === undefined ? (
        <Link
          className={`version-box ${note || ''}`}
          aria-current={isFocus}
          title={id}
          to={pageOf(idIn(environment, id), '/inheritance')}
        >
          <span>{id}</span>
          {note && <small>{note}</small>}
        </Link>
      ) : (
        <button
          type="button"
          className="version-box platform"
          aria-current={isFocus}
          aria-expanded={false}
          title={id}
          onClick={() => onExpand?.(id)}
        >
          <span>{id}</span> <small>{count(versions, 'version')}</small>
        </button>
      )}
      <Handle type="source" position={Position.Right} isConnectable={false} />
    </>
  );
}

const LABEL_ROOM = 170;
const LABEL_LENGTH = 23;

/** The curve ends early and runs on straight, so that labels stay clear of a parent's fan of edges. */
function RangeEdge({
  data,
  label,
  ...edge
}: EdgeProps<Edge<{ isOnlyParent: boolean }>>): ReactNode {
  const { sourceX, sourceY, targetX, targetY, sourcePosition, targetPosition } = edge;
  const bend = targetX - LABEL_ROOM;
  const [curve, middleX, middleY] = getBezierPath({
    sourceX,
    sourceY,
    sourcePosition,
    targetX: bend,
    targetY,
    targetPosition,
  });
  const [labelX, labelY] = data?.isOnlyParent
    ? [bend + LABEL_ROOM / 2, targetY]
    : [middleX, middleY];
  return <BaseEdge path={`${curve} H${targetX}`} label={label} labelX={labelX} labelY={labelY} />;
}

const NODE_TYPES = { version: Box };
const EDGE_TYPES = { range: RangeEdge };

function toNodes(graph: PlatformGraph, focus: string | undefined, onExpand?: Expand): BoxNode[] {
  const points = layOut(graph);
  return graph.nodes.map((node) => ({
    id: node.id,
    type: 'version',
    position: points.get(node.id) ?? { x: 0, y: 0 },
    width: NODE_WIDTH,
    height: NODE_HEIGHT,
    data: { ...node, isFocus: node.id === focus, onExpand },
  }));
}

/** One edge for each pair, labelled with the selectors that lead from the child to that parent. */
function toEdges({ edges }: PlatformGraph): Edge[] {
  const edgesFrom = groupBy(edges, ({ from }) => from);
  return Array.from(
    groupBy(edges, ({ from, to }) => `${to} ${from}`),
    ([id, group]) => {
      const [source = '', target = ''] = id.split(' ');
      const label = group
        .map(
          ({ reference, overlay }) =>
            `${splitId(reference)[1] ?? 'latest'}${overlay ? ` ${overlay.slice(overlay.indexOf('@'))}` : ''}`,
        )
        .join(', ');
      return {
        id,
        type: 'range',
        source,
        target,
        label: label.length > LABEL_LENGTH ? `${label.slice(0, LABEL_LENGTH)}…` : label,
        ariaLabel: `${target} extends ${source} by ${label}`,
        data: { isOnlyParent: edgesFrom.get(target)?.length === group.length },
      };
    },
  );
}

interface GraphViewProps {
  readonly graph: PlatformGraph;
  readonly focus?: string;
  readonly onExpand?: Expand;
}

export function GraphView({ graph, focus, onExpand }: GraphViewProps): ReactNode {
  const nodes = useMemo(() => toNodes(graph, focus, onExpand), [graph, focus, onExpand]);
  const edges = useMemo(() => toEdges(graph), [graph]);
  return (
    <div className="panel graph">
      <ReactFlow
        key={`${focus} ${nodes.length}`}
        nodes={nodes}
        edges={edges}
        nodeTypes={NODE_TYPES}
        edgeTypes={EDGE_TYPES}
        fitView
        fitViewOptions={{ minZoom: 0.6, padding: '24px', maxZoom: 1.1 }}
        minZoom={0.2}
        nodesDraggable={false}
        nodesConnectable={false}
        nodesFocusable={false}
        edgesFocusable={false}
      >
        <Background gap={20} />
        <Controls showInteractive={false} position="top-right" orientation="horizontal" />
      </ReactFlow>
    </div>
  );
}
