// The natvis files of one session, as a library of formatters.
import { unlessDamaged } from '../../base/errors';
import type { Reporter } from '../../base/reporter';
import { printable } from '../../base/text';
import { type Element, readXmlFile } from '../../binary/xml';
import type { Debuggee } from '../context';
import { setUserFormatters } from '../formatters';
import { UnfamiliarLayout, type View } from '../formatters/contents';
import { madeUp } from '../formatters/made-up';
import type { Formatter } from '../formatters/reader';
import { deeper, type Depth } from '../limits';
import { partOfType } from '../members';
import { completed, completedValue, ifComplete, layoutOf } from '../types/completion';
import { typeName } from '../types/spelling';
import type { Type } from '../types/type';
import type { Value } from '../value';
import { Binding } from './binding';
import { type Entry, Entries } from './entries';
import { rowsOf, viewOf } from './expand';
import { BrokenEntry, Budget, deferringFaults, OverLimit } from './failures';
import { type Host, Scope } from './scope';

const MAX_NATVIS_MIB = 16;

export class Visualizers implements Host {
  readonly budget = new Budget();
  private readonly entries = new Entries();
  private bindings = new WeakMap<object, Binding[]>();
  private readonly warnedOf = new Set<Element>();

  constructor(
    private readonly debuggee: Debuggee,
    private readonly reporter: Pick<Reporter, 'warn'>,
  ) {
    // A module may bring a type that was not found before.
    debuggee.modules.onChange(() => {
      this.bindings = new WeakMap();
    });
    const formatter: Formatter = ({ value }) => this.view(value) ?? unfamiliar();
    const find = (type: Type) => (this.mayShow(type) ? formatter : undefined);
    setUserFormatters(debuggee, [{ mayKnow: (type) => type.kind === 'struct' && !!type.info, load: () => find }]);
  }

  add(file: string, root: Element): void {
    this.entries.add(file, root, (message) => this.reporter.warn(message));
  }

  scopesOf(declared: Value, view?: string): Scope[] {
    if (declared.type.kind !== 'struct') return [];
    const object = completedValue(declared, 'everywhere');
    return this.bindingsOf(object.type).flatMap((binding) => {
      const part = binding.type === object.type ? object : partOfType(object, binding.type, 'everywhere');
      return part ? new Scope(this, binding, part, view) : [];
    });
  }

  inView(object: Value, name: string): Value {
    const view = this.view(object, name);
    if (!view) return object;
    const { summary = (show) => show(() => object, true) } = view;
    return madeUp(this.debuggee, typeName(object.type), () => ({ ...view, summary }));
  }

  warn({ entry }: Binding, error: unknown): void {
    if (!(error instanceof BrokenEntry || error instanceof OverLimit) || this.warnedOf.has(entry.element)) return;
    this.warnedOf.add(entry.element);
    this.reporter.warn(warning(entry, error));
  }

  /** An entry that fails gives way to the next, as files for several versions of a library expect. */
  private view(object: Value, name?: string): View | undefined {
    let failure: { binding: Binding; error: BrokenEntry } | undefined;
    for (const scope of this.scopesOf(object, name)) {
      const { binding } = scope;
      try {
        const view = this.budget.nested(() => scope.applies(binding.entry.element) && provenView(scope));
        if (view) return view;
      } catch (error) {
        if (!(error instanceof BrokenEntry)) {
          this.warn(binding, error);
          throw error;
        }
        failure ??= { binding, error };
      }
    }
    if (failure) this.warn(failure.binding, failure.error);
    return undefined;
  }

  /** By names alone, so that a type with no entry never starts a search for its definition. */
  private mayShow(type: Type, depth?: Depth): boolean {
    if (this.entries.matching(type).length > 0) return true;
    const members = ifComplete(() => layoutOf(type, 'nearby').members) ?? [];
    return members.some((member) => member.isBase && this.mayShow(member.type, deeper(depth)));
  }

  /** A class's own entries, and then those that it inherits. */
  private bindingsOf(declared: Type, depth?: Depth): Binding[] {
    const type = ifComplete(() => completed(declared, 'everywhere'));
    if (type?.kind !== 'struct' || !type.info) return [];
    let found = this.bindings.get(type.info);
    if (!found) {
      const own = this.entries
        .matching(type)
        .map(({ entry, captures }) => new Binding(entry, captures, type, this.debuggee));
      const inherited = layoutOf(type, 'nearby')
        .members.filter((member) => member.isBase && this.mayShow(member.type))
        .flatMap((base) => this.bindingsOf(base.type, deeper(depth)));
      found = [...new Set([...own, ...inherited.filter(({ entry }) => entry.isInheritable)])];
      this.bindings.set(type.info, found);
    }
    return found;
  }
}

function unfamiliar(): never {
  throw new UnfamiliarLayout('no entry fits it');
}

/** The rows are tried once for each class, since entries for two versions of it may differ only there. */
function provenView(scope: Scope): View {
  const { binding } = scope;
  const view = viewOf(scope, binding.entry.element);
  if (binding.isProven) return view;
  // An entry's rows may show the same class again.
  binding.isProven = true;
  try {
    deferringFaults(() => rowsOf(scope, binding.entry.element));
  } catch (error) {
    binding.isProven = false;
    throw error;
  }
  return view;
}

function warning({ file, element, pattern }: Entry, error: BrokenEntry | OverLimit): string {
  const place = `${file}:${error.line ?? element.line}`;
  if (error instanceof OverLimit)
    return printable(`${place}: An object of ${pattern} is not shown whole: ${error.message}.`);
  return printable(`${place}: The entry for ${pattern} fails, so raw values are shown. ${error.message}`);
}

/** A file that cannot be read is warned of, and the others still apply. */
export function loadVisualizers(files: readonly string[], debuggee: Debuggee, reporter: Reporter): void {
  const visualizers = new Visualizers(debuggee, reporter);
  for (const file of files) {
    unlessDamaged(
      () => visualizers.add(file, readXmlFile(file, MAX_NATVIS_MIB)),
      ({ message }) => reporter.warn(`${message.replace(/\.$/, '')}. Its visualizers are not used.`),
    );
  }
}
