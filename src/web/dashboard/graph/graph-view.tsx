import {
  Background,
  Controls,
  type Edge,
  Handle,
  type Node,
  type NodeProps,
  Position,
  ReactFlow,
} from '@xyflow/react';
import { type ReactNode, useMemo } from 'react';
import { Link } from 'react-router';
import type { Graph } from '../../../core/insight/graph.js';
import { splitId } from '../../../core/model/names.js';
import { groupBy } from '../../../support/collections.js';
import { pageOf } from '../links.js';
import { layOut, NODE_HEIGHT, NODE_WIDTH } from './layout.js';
import '@xyflow/react/dist/base.css';
import '../styles/graph.css';

type VersionNode = Node<Graph['nodes'][number] & { isFocus: boolean }>;

function VersionBox({
  data: { id, published, recalled, isFocus },
}: NodeProps<VersionNode>): ReactNode {
  const note = recalled ? 'recalled' : !published && 'unpublished';
  return (
    <>
      <Handle type="target" position={Position.Left} isConnectable={false} />
      <Link
        className={`version-box ${note || ''}`}
        aria-current={isFocus}
        title={id}
        to={`${pageOf(id)}/inheritance`}
      >
        <span>{id}</span>
        {note && <small>{note}</small>}
      </Link>
      <Handle type="source" position={Position.Right} isConnectable={false} />
    </>
  );
}

const NODE_TYPES = { version: VersionBox };

function toNodes(graph: Graph, focus: string | undefined): VersionNode[] {
  const points = layOut(graph);
  return graph.nodes.map((node) => ({
    id: node.id,
    type: 'version',
    position: points.get(node.id) ?? { x: 0, y: 0 },
    width: NODE_WIDTH,
    height: NODE_HEIGHT,
    data: { ...node, isFocus: node.id === focus },
  }));
}

/** One edge for each pair, labelled with the selectors that lead from the child to that parent. */
function toEdges({ edges }: Graph): Edge[] {
  return Array.from(
    groupBy(edges, ({ from, to }) => `${to} ${from}`),
    ([id, group]) => {
      const [source = '', target = ''] = id.split(' ');
      const label = group.map(({ reference }) => splitId(reference)[1] ?? 'latest').join(', ');
      return { id, source, target, label, ariaLabel: `${target} extends ${source} by ${label}` };
    },
  );
}

export function GraphView({ graph, focus }: { graph: Graph; focus?: string }): ReactNode {
  const [nodes, edges] = useMemo(
    () => [toNodes(graph, focus), toEdges(graph)] as const,
    [graph, focus],
  );
  return (
    <div className="panel graph">
      <ReactFlow
        key={focus}
        nodes={nodes}
        edges={edges}
        nodeTypes={NODE_TYPES}
        fitView
        fitViewOptions={{ minZoom: 0.7, maxZoom: 1.1 }}
        minZoom={0.2}
        nodesDraggable={false}
        nodesConnectable={false}
        nodesFocusable={false}
        edgesFocusable={false}
      >
        <Background gap={20} />
        <Controls showInteractive={false} />
      </ReactFlow>
    </div>
  );
}
