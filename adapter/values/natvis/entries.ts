// The `Type` elements of natvis files, and which of them fit a type.
import { FormatError } from '../../base/errors';
import { remembered } from '../../base/lazy';
import type { Element } from '../../binary/xml';
import { canonicalName } from '../../symbols/canonical-name';
import { splitQualified } from '../../symbols/name-query';
import { spelledArguments, withoutArguments } from '../formatters/class-names';
import { className } from '../types/completion';
import type { Type } from '../types/type';

const PRIORITIES = ['High', 'MediumHigh', 'Medium', 'MediumLow', 'Low'];
const MAX_PATTERN_NESTING = 32;

/** A `Type` element, under its own name or that of an `AlternativeType`. */
export interface Entry {
  readonly file: string;
  readonly element: Element;
  readonly pattern: string;
  readonly priority: number;
  readonly isInheritable: boolean;
  /** Its own, and then those of its file. */
  readonly intrinsics: readonly Element[];
}

/** What a `*` stood for. */
export interface Capture {
  readonly text: string;
  readonly type?: Type;
}

export function childrenNamed({ children }: Element, name: string): Element[] {
  return children.filter((child) => child.name === name);
}

/** XML Schema writes a boolean in two ways. */
export function flagOf({ attributes }: Element, name: string): boolean | undefined {
  const text = attributes[name]?.trim().toLowerCase();
  return text === undefined ? undefined : text === 'true' || text === '1';
}

function entriesOf(file: string, root: Element, warn: (message: string) => void): Entry[] {
  if (root.name !== 'AutoVisualizer')
    throw new FormatError(file, 'it is not a natvis file, whose root is AutoVisualizer');
  const shared = childrenNamed(root, 'Intrinsic');
  return childrenNamed(root, 'Type').flatMap((element) => {
    const intrinsics = [...childrenNamed(element, 'Intrinsic'), ...shared];
    return [element, ...childrenNamed(element, 'AlternativeType')].flatMap((named) => {
      const pattern = named.attributes.Name?.trim().replace(/^::/, '');
      if (!pattern) warn(`${file}:${named.line}: ${named.name} has no Name, and is ignored.`);
      const priority = PRIORITIES.indexOf(named.attributes.Priority ?? 'Medium');
      const isInheritable = flagOf(named, 'Inheritable') ?? true;
      return pattern ? { file, element, pattern, priority, isInheritable, intrinsics } : [];
    });
  });
}

/** Whether a name fits a pattern. What each `*` stands for is added to `captures`. The last takes all that are left. */
function fits(pattern: string, name: string, type: Type | undefined, captures: Capture[], depth = 0): boolean {
  if (!pattern.includes('*') || !pattern.includes('<') || depth > MAX_PATTERN_NESTING)
    return canonicalName(`<${pattern}>`) === canonicalName(`<${name}>`);
  const [wanted, actual] = [splitQualified(pattern), splitQualified(name)];
  if (withoutArguments(pattern).replaceAll(' ', '') !== withoutArguments(name).replaceAll(' ', '')) return false;
  return wanted.every((component, level) => {
    const [patterns, texts] = [component, actual.at(level) ?? ''].map((part) =>
      spelledArguments(part.slice(0, part.lastIndexOf('>') + 1)),
    );
    const isOwn = level === wanted.length - 1 && type?.kind === 'struct';
    const described = isOwn ? (type.info?.templateArguments() ?? []) : [];
    if (texts.length < patterns.length || (texts.length > patterns.length && patterns.at(-1) !== '*')) return false;
    return texts.every((text, index) => {
      const argument = described.length === texts.length ? described[index] : undefined;
      const argumentType = typeof argument === 'object' ? argument : undefined;
      const own = patterns.at(index) ?? '*';
      if (own !== '*') return fits(own, text, argumentType, captures, depth + 1);
      captures.push({ text, type: argumentType });
      return true;
    });
  });
}

const keyOf = (name: string) => withoutArguments(name).replaceAll(' ', '');

export class Entries {
  private readonly byTemplate = new Map<string, Entry[]>();

  add(file: string, root: Element, warn: (message: string) => void): void {
    for (const entry of entriesOf(file, root, warn))
      remembered(this.byTemplate, keyOf(entry.pattern), () => []).push(entry);
  }

  /** By priority, and then the one that leaves the fewest arguments open. */
  matching(type: Type): { entry: Entry; captures: Capture[] }[] {
    const name = className(type);
    const found = (this.byTemplate.get(keyOf(name)) ?? []).flatMap((entry) => {
      const captures: Capture[] = [];
      return fits(entry.pattern, name, type, captures) ? { entry, captures } : [];
    });
    const open = ({ captures }: (typeof found)[number]) => captures.map(({ text }) => text).join(',').length;
    return found.sort((a, b) => a.entry.priority - b.entry.priority || open(a) - open(b));
  }
}
