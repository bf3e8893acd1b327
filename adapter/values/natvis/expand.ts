// What a `Type` or a `Synthetic` element shows: its text, and the rows of its `Expand`.
import { UserError } from '../../base/errors';
import type { Element } from '../../binary/xml';
import { derivedObject } from '../dynamic-type';
import { displayOf } from '../formatters';
import { type Children, entryPart, namedChildren, type View } from '../formatters/contents';
import { madeUp } from '../formatters/made-up';
import { summariseBriefly } from '../display/summary';
import { fieldsOf, memberName } from '../members';
import { className, completedValue } from '../types/completion';
import type { Value } from '../value';
import { arrayItems, childOf, guarded, indexListItems, linkedNodes, treeNodes, walkedItems } from './collections';
import { customListItems } from './custom-list';
import { displayString, nameOf } from './display-string';
import { childrenNamed } from './entries';
import { BrokenEntry } from './failures';
import type { Scope } from './scope';
import { presented } from './specifiers';

const NO_CHILDREN = namedChildren([]);

function numbered(count: number, at: (index: number) => Value): Children {
  return { count, at: (index) => ({ name: `[${index}]`, value: () => at(index) }), named: [] };
}

/** The rows that a value has by itself, for `ExpandedItem`. */
function childrenOf(scope: Scope, declared: Value, isRaw = false): Children {
  const inner = (value: Value) => scope.host.budget.nested(() => childrenOf(scope, value));
  const value = completedValue(declared, 'everywhere');
  const { type } = value;
  if (type.kind === 'array') return numbered(type.count ?? 0, (index) => value.element(index));
  if (type.kind === 'pointer') {
    if (!value.isImplicitPointer && value.unsigned() === 0n) return NO_CHILDREN;
    // `(Base *)this` must not lead back to the object.
    const isOwnPart = value.target().address === scope.object.address;
    const target = (isOwnPart ? undefined : derivedObject(value.target(), 'everywhere')) ?? value.target();
    return isRaw ? childrenOf(scope, target, true) : inner(target);
  }
  if (type.kind !== 'struct') return NO_CHILDREN;
  const isSelf = value.address === scope.object.address && className(type) === className(scope.object.type);
  const shown = isRaw || isSelf ? undefined : displayOf(value, 'everywhere');
  const own = shown?.children?.();
  if (own) return own;
  switch (shown?.kind) {
    case 'text':
      return inner(shown.characters);
    case 'pointer':
      return inner(shown.pointer);
    case 'holder':
      return shown.value ? inner(shown.value) : NO_CHILDREN;
    case 'list':
    case 'tuple':
      return numbered(shown.count, shown.at);
    case 'map': {
      const half = (index: number, which: number) => entryPart(shown.at(index), which).value;
      const at = (index: number) => ({
        name: `[${summariseBriefly(half(index, 0), {})}]`,
        value: () => half(index, 1),
      });
      return { count: shown.count, at, named: [] };
    }
    default:
      return namedChildren(
        [...fieldsOf(value, 'everywhere')].map((field) => ({
          name: field.member.isBase ? className(field.member.type) : memberName(field.member),
          value: field.value,
        })),
      );
  }
}

function expandedItem(scope: Scope, source: Element): Children {
  const { value, format } = presented(scope, source);
  return childrenOf(scope, value, format?.raw);
}

function synthetic(scope: Scope, source: Element): Children {
  const name = nameOf(scope, source) ?? '';
  if (source.attributes.Expression !== undefined && source.children.length === 0)
    return namedChildren([childOf({ scope, source: { ...source, text: source.attributes.Expression } }, name)]);
  const { summary = () => '', children } = viewOf(scope, source);
  const view: View = { kind: 'view', summary, children };
  return namedChildren([{ name, value: () => madeUp(scope.object.debuggee, '', () => view) }]);
}

const EXPANDERS: Partial<Record<string, (scope: Scope, source: Element) => Children>> = {
  Item: (scope, source) => namedChildren([childOf({ scope, source }, source.text.trim())]),
  Synthetic: synthetic,
  ExpandedItem: expandedItem,
  ArrayItems: arrayItems,
  IndexListItems: indexListItems,
  LinkedListItems: (scope, source) => walkedItems(scope, source, linkedNodes(scope, source)),
  TreeItems: (scope, source) => walkedItems(scope, source, treeNodes(scope, source)),
  CustomListItems: customListItems,
};

/** The first row of a collection shows whether its expressions fit the type. */
function expanded(scope: Scope, source: Element): Children {
  const expander = Object.hasOwn(EXPANDERS, source.name) ? EXPANDERS[source.name] : undefined;
  if (!expander) throw new UserError(`Expand has no element ${source.name}.`);
  const children = expander(scope, source);
  try {
    if (children.count > 0) children.at(0).value();
  } catch (error) {
    if (error instanceof BrokenEntry || !(error instanceof UserError)) throw error;
  }
  return children;
}

function joined(scope: Scope, parts: readonly Children[]): Children {
  const at = (index: number) => {
    let rest = index;
    for (const part of parts) {
      if (rest < part.count) return part.at(rest);
      rest -= part.count;
    }
    throw new UserError('It has no such element.');
  };
  const count = parts.reduce((sum, part) => sum + part.count, 0);
  return { count, at: guarded(scope, at), named: parts.flatMap(({ named }) => named) };
}

/** Throws `BrokenEntry`. Nothing when the element leaves the rows as they are. */
export function rowsOf(scope: Scope, parent: Element): Children | undefined {
  const rows = (source: Element) =>
    joined(
      scope,
      source.children.flatMap((child) => scope.ifApplies(child, () => expanded(scope, child)) ?? []),
    );
  return (
    scope.first(parent, 'Expand', rows) ?? scope.first(parent, 'SmartPointer', (source) => expandedItem(scope, source))
  );
}

/** Throws `BrokenEntry` for the text. The rows are made when they are asked for, and are the raw ones if that fails. */
export function viewOf(scope: Scope, parent: Element): View {
  const { host, binding } = scope;
  const summary =
    scope.first(parent, 'DisplayString', (source) => displayString(scope, source)) ??
    scope.first(parent, 'SmartPointer', (source) => displayString(scope, source, `{${source.text}}`));
  const children = () => {
    try {
      return host.budget.nested(() => rowsOf(scope, parent));
    } catch (error) {
      host.warn(binding, error);
      if (error instanceof BrokenEntry) return undefined;
      throw error;
    }
  };
  const hasRows = ['Expand', 'SmartPointer'].some((name) => childrenNamed(parent, name).length > 0);
  return { kind: 'view', summary, children: hasRows ? children : undefined };
}
