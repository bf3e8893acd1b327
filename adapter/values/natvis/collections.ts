// The elements of `Expand` that give many rows.
import { UserError } from '../../base/errors';
import type { Element } from '../../binary/xml';
import { dereference } from '../expression/access';
import { integerOf, scalar } from '../expression/conversions';
import { type Child, type Children, Corrupt } from '../formatters/contents';
import { madeUp } from '../formatters/made-up';
import { checkedCount, MAX_LINKED_NODES } from '../formatters/sequences';
import { completedValue } from '../types/completion';
import { nameOf } from './display-string';
import { childrenNamed } from './entries';
import { deferringFaults, within } from './failures';
import type { Scope } from './scope';
import { presented } from './specifiers';

/** Of a collection with no `Size`. The rest are behind a last row. */
const MAX_UNCOUNTED_ITEMS = 1000;
const MAX_RANK = 32;

/** An element that gives a row, with the scope that it was reached in. */
export interface Reached {
  readonly scope: Scope;
  readonly source: Element;
}

export function childOf({ scope, source }: Reached, defaultName: string): Child {
  let format: Child['format'];
  const value = deferringFaults(() => {
    const shown = presented(scope, source);
    format = shown.format;
    return shown.value;
  });
  return { name: nameOf(scope, source) ?? defaultName, value, format };
}

function missing(parent: Element, name: string): never {
  throw new UserError(`${parent.name} has no ${name} that applies.`);
}

function numberOf(scope: Scope, parent: Element, name: string): bigint | undefined {
  return scope.first(parent, name, (source) => integerOf(scope.value(source)));
}

const sizeOf = (scope: Scope, parent: Element) =>
  checkedCount(numberOf(scope, parent, 'Size') ?? missing(parent, 'Size'));

export function arrayItems(scope: Scope, parent: Element): Children {
  const rank = numberOf(scope, parent, 'Rank') ?? 1n;
  if (rank < 0n || rank > MAX_RANK) throw new Corrupt(`a rank of ${rank}`);
  const dimensions = Array.from({ length: Number(rank) }, (_, index) => ({
    size: sizeOf(scope.atIndex(index), parent),
    lowerBound: numberOf(scope.atIndex(index), parent, 'LowerBound') ?? 0n,
  }));
  const count = checkedCount(dimensions.reduce((product, { size }) => product * BigInt(size), 1n));
  const { value: pointer, format } =
    scope.first(parent, 'ValuePointer', (source) => presented(scope, source)) ?? missing(parent, 'ValuePointer');
  const first = completedValue(dereference(pointer), 'everywhere');
  const isColumnMajor = childrenNamed(parent, 'Direction').at(0)?.text.trim() === 'Backward';
  const fastestFirst = isColumnMajor ? dimensions : dimensions.toReversed();
  const at = (position: number) => {
    let rest = position;
    const indexes = fastestFirst.map(({ size, lowerBound }) => {
      const index = rest % size;
      rest = Math.floor(rest / size);
      return BigInt(index) + lowerBound;
    });
    const name = `[${String(isColumnMajor ? indexes : indexes.reverse())}]`;
    return { name, value: () => first.part(first.type, position * first.type.size), format };
  };
  return { count, at, named: [] };
}

export function indexListItems(scope: Scope, parent: Element): Children {
  const at = (index: number) => {
    const inner = scope.atIndex(index);
    const child = inner.first(parent, 'ValueNode', (source) => childOf({ scope: inner, source }, `[${index}]`));
    return child ?? missing(parent, 'ValueNode');
  };
  return { count: sizeOf(scope, parent), at, named: [] };
}

/** Rows that are found one after another, and only as far as they are asked for. */
export function walkedItems(scope: Scope, parent: Element, walk: Iterator<Reached>): Children {
  const { budget } = scope.host;
  const reached: Reached[] = [];
  let failure: Error | undefined;
  const reaches = (index: number) => {
    while (!failure && reached.length <= index) {
      try {
        if (reached.length === MAX_LINKED_NODES)
          throw new Corrupt(`only the first ${MAX_LINKED_NODES} elements can be reached`);
        const next = within(parent, () => budget.nested(() => walk.next()));
        if (next.done) return false;
        reached.push(next.value);
      } catch (error) {
        failure = error as Error;
      }
    }
    if (failure && index >= reached.length) throw failure;
    return true;
  };
  const size = numberOf(scope, parent, 'Size');
  const at = (index: number) => {
    if (!reaches(index)) throw new Corrupt(`it ends after ${reached.length} of its ${size} elements`);
    return childOf(reached[index], `[${index}]`);
  };
  if (size !== undefined) return { count: checkedCount(size), at, named: [] };

  const length = Math.min(Number(parent.attributes.MaxItemsPerView) || Infinity, MAX_UNCOUNTED_ITEMS);
  const page = (start: number): Children => {
    const children = () => {
      const next = budget.nested(() => page(start + length));
      return { ...next, at: guarded(scope, next.at) };
    };
    const rest = madeUp(scope.object.debuggee, '', () => ({ kind: 'view', summary: () => '…', children }));
    const hasMore = deferringFaults(() => reaches(start + length));
    // A walk that fails says why in this row.
    const value = () => {
      hasMore();
      return rest;
    };
    if (failure) scope.host.warn(scope.binding, failure);
    const named = failure || hasMore() ? [{ name: '[more]', value }] : [];
    return { count: Math.min(length, reached.length - start), at: (index) => at(start + index), named };
  };
  return page(0);
}

/** For rows that are made after the entry was chosen. A failure is then shown in the row, and warned of. */
export function guarded({ host, binding }: Scope, at: Children['at']): Children['at'] {
  return (index) => {
    try {
      return host.budget.nested(() => at(index));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      host.warn(binding, error);
      const value = () => {
        throw error;
      };
      return { name: `[${index}]`, value };
    }
  };
}

/** The node that a pointer leads to, as a scope. Nothing for a null pointer. */
function follow(scope: Scope, parent: Element, name: string): { scope: Scope; address?: bigint } | undefined {
  const pointer = scope.first(parent, name, (source) => scalar(scope.value(source))) ?? missing(parent, name);
  if (pointer.unsigned() === 0n) return undefined;
  const node = completedValue(dereference(pointer), 'everywhere');
  return { scope: scope.with({}, node), address: node.address };
}

function valueNode(scope: Scope, parent: Element): Reached | undefined {
  if (childrenNamed(parent, 'ValueNode').length === 0) missing(parent, 'ValueNode');
  return scope.first(parent, 'ValueNode', (source) => ({ scope, source }));
}

function checkIsNew(seen: Set<bigint | undefined>, address: bigint | undefined): void {
  if (seen.has(address)) throw new Corrupt('its links form a loop');
  seen.add(address);
}

/** A list ends at a null pointer, or where it comes back to its head. */
export function* linkedNodes(scope: Scope, parent: Element): Generator<Reached> {
  const head = follow(scope, parent, 'HeadPointer');
  const seen = new Set<bigint | undefined>();
  for (let node = head; node; node = follow(node.scope, parent, 'NextPointer')) {
    if (node !== head && node.address === head?.address) return;
    checkIsNew(seen, node.address);
    const reached = valueNode(node.scope, parent);
    if (reached) yield reached;
  }
}

/** In order. A node for which no `ValueNode` applies is a leaf's sentinel. */
export function* treeNodes(scope: Scope, parent: Element): Generator<Reached> {
  const path: Reached[] = [];
  const seen = new Set<bigint | undefined>();
  for (let node = follow(scope, parent, 'HeadPointer'); ;) {
    const reached = node && valueNode(node.scope, parent);
    if (node && reached) {
      checkIsNew(seen, node.address);
      path.push(reached);
      node = follow(node.scope, parent, 'LeftPointer');
      continue;
    }
    const next = path.pop();
    if (!next) return;
    yield next;
    node = follow(next.scope, parent, 'RightPointer');
  }
}
