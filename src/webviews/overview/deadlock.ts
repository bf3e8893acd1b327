// A deadlock's cycle as a ring of threads and locks. It runs down the left and up the right, so any length fits the page.
import type { ReportedFrame, ReportedWait } from '../../../adapter/dap/messages';
import { type Child, h, icon } from '../shared/dom';
import { type Send, threadLink } from './elements';
import { frameName, sourceLink } from './stacks';

type Direction = 'down' | 'right' | 'up' | 'left';

/** A node, and the words on the arrow that leaves it. */
interface Step {
  readonly node: HTMLElement;
  readonly label: string;
}

function threadNode(thread: number, frame: ReportedFrame | undefined, send: Send): HTMLElement {
  return h(
    'div',
    { class: 'node thread' },
    threadLink(`Thread ${thread}`, thread, send),
    frame && h('div', {}, h('span', { class: 'code' }, frameName(frame)), ' ', sourceLink(frame, send)),
  );
}

function lockNode({ kind, name, address, owner }: ReportedWait): HTMLElement {
  const node = (...children: Child[]) => h('div', { class: 'node lock' }, ...children);
  if (kind === 'join') return node(h('div', {}, `The end of thread ${owner}`), h('div', { class: 'quiet' }, 'join'));
  return node(
    h('div', {}, icon('lock'), h('span', { class: 'code' }, name ?? address)),
    h('div', { class: 'quiet' }, [kind.replace('-', ' '), name && address].filter(Boolean).join(' at ')),
  );
}

function placed(element: HTMLElement, row: number, column: number): HTMLElement {
  element.style.gridArea = `${row} / ${column}`;
  return element;
}

function arrow(direction: Direction, label: string): HTMLElement {
  return h('div', { class: `arrow ${direction}` }, h('span', {}, label));
}

/** Nodes are in the odd rows and columns of a grid, and arrows between them. */
function placeStep({ node, label }: Step, index: number, perSide: number): HTMLElement[] {
  const isLeft = index < perSide;
  const row = isLeft ? 2 * index + 1 : 2 * (2 * perSide - 1 - index) + 1;
  const column = isLeft ? 1 : 3;
  const turns = (index + 1) % perSide === 0;
  const leaving = turns
    ? placed(arrow(isLeft ? 'right' : 'left', label), row, 2)
    : placed(arrow(isLeft ? 'down' : 'up', label), row + (isLeft ? 1 : -1), column);
  return [placed(node, row, column), leaving];
}

export function cycleDrawing(
  waits: readonly ReportedWait[],
  frames: ReadonlyMap<number, ReportedFrame | undefined>,
  send: Send,
): HTMLElement {
  const steps = waits.flatMap((wait): Step[] => [
    { node: threadNode(wait.thread, frames.get(wait.thread), send), label: 'waits for' },
    { node: lockNode(wait), label: wait.kind === 'join' ? 'needs' : 'held by' },
  ]);
  return h(
    'div',
    { class: waits.length === 1 ? 'cycle alone' : 'cycle', role: 'group', 'aria-label': 'The cycle of the deadlock' },
    ...steps.flatMap((step, index) => placeStep(step, index, waits.length)),
  );
}
