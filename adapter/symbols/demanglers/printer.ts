import { type Composite, isComposite, Malformed, type Node } from './nodes';

/** Substitutions let a short name stand for an enormous one. */
const MAX_LENGTH = 1 << 20;

/** What template parameters mean where a node is printed. */
interface Context {
  readonly args?: readonly Node[];
  /** Where `args` were written. */
  readonly outer?: Context;
  readonly isInLambda?: boolean;
  /** Within a pack expansion: the element that is being printed, and the pack's length once a pack has been met. */
  readonly expansion?: { readonly index: number; length?: number };
}

export class Printer {
  private length = 0;

  /** C++ writes a type around what it declares, so `declarator` is what has been made of the enclosing types so far. */
  print(node: Node, context: Context = {}, declarator = ''): string {
    this.length += 1 + declarator.length + (typeof node === 'string' ? node.length : 0);
    if (this.length > MAX_LENGTH) throw new Malformed();
    if (typeof node === 'string') return node + declarator;
    if (!isComposite(node)) return node.map((child) => this.print(child, context)).join('') + declarator;
    switch (node.kind) {
      case 'parameter': {
        if (context.isInLambda) return `auto:${node.index + 1}${declarator}`;
        const [argument, itsContext] = resolve(node, context);
        return this.print(argument, itsContext, declarator);
      }
      case 'modified':
        return this.print(node.inner, context, modified(node.modifier, declarator));
      case 'member pointer':
        return this.print(node.inner, context, ` ${this.print(node.owner, context)}::*${declarator}`);
      case 'array':
        return this.print(node.inner, context, asArray(declarator, this.print(node.size, context)));
      case 'function type':
        return this.print(node.result, context, ` ${grouped(declarator)}${this.print(node.signature, context)}`);
      default:
        return this.plain(node, context) + declarator;
    }
  }

  private plain(node: Composite, context: Context): string {
    switch (node.kind) {
      case 'template': {
        const [name, args] = [this.print(node.name, context), this.joined(node.args, context)];
        return `${name}${name.endsWith('<') ? ' ' : ''}<${args}${args.endsWith('>') ? ' ' : ''}>`;
      }
      case 'function': {
        const inner = node.args ? { args: node.args, outer: context } : context;
        return this.print([node.name, node.signature], inner);
      }
      case 'lambda':
        return this.print(node.signature, { isInLambda: true });
      case 'expansion':
        return this.expanded(node.pattern, context);
      default:
        return 'items' in node ? this.joined(node.items, context) : '';
    }
  }

  private joined(items: readonly Node[], context: Context): string {
    return items
      .map((item) => this.print(item, context))
      .filter(Boolean)
      .join(', ');
  }

  private expanded(pattern: Node, context: Context): string {
    const expansion: Context['expansion'] = { index: 0 };
    const first = this.print(pattern, { ...context, expansion });
    if (expansion.length === undefined) return `(${first})...`;
    const element = (index: number) => (index ? this.print(pattern, { ...context, expansion: { index } }) : first);
    return Array.from({ length: expansion.length }, (_, index) => element(index)).join(', ');
  }
}

function resolve({ index }: { index: number }, { args, outer = {}, expansion }: Context): [Node, Context] {
  const argument = args?.[index];
  if (argument === undefined) throw new Malformed();
  if (!expansion || !isComposite(argument) || argument.kind !== 'pack') return [argument, outer];
  expansion.length ??= argument.items.length;
  return [argument.items[expansion.index] ?? '', outer];
}

/** A reference to a reference collapses, and a qualifier counts once. */
function modified(modifier: string, declarator: string): string {
  const outer = /^&&?/.exec(declarator)?.[0];
  if (outer && modifier.startsWith('&')) return (modifier === '&' ? '&' : outer) + declarator.slice(outer.length);
  return modifier === ' const' && /^ const\b/.test(declarator) ? declarator : modifier + declarator;
}

function grouped(declarator: string): string {
  return declarator && `(${declarator.trimStart().replace(/^([*&]+|.*::\*) \(/, '$1(')})`;
}

/** An array's qualifiers are its elements'. */
function asArray(declarator: string, size: string): string {
  const [qualifiers] = /^( const\b| volatile\b)*/.exec(declarator) ?? [''];
  const rest = declarator.slice(qualifiers.length);
  const isOuterArray = /^ [([]/.test(rest) && rest.endsWith(']');
  if (isOuterArray) return `${qualifiers}${rest}[${size}]`;
  return `${qualifiers}${rest ? ` ${grouped(rest)} ` : ' '}[${size}]`;
}
