import { UserError } from '../../base/errors';
import { lazy } from '../../base/lazy';
import type { Context } from '../context';
import { referent } from '../members';
import type { Reach } from '../types/class-info';
import { completedValue, IncompleteType } from '../types/completion';
import { typeName } from '../types/spelling';
import type { Value } from '../value';
import type { Page, TextOptions, Variable, Watchable } from '../variable';
import { Expansion, type RowSource } from './children';
import { Path } from './path';
import { indexedCountOf, namedRows, noteRow, pageOf, type Rows } from './rows';
import { words } from './scalar-text';
import { problemText, summarise } from './summary';

/** A row for a value that has no place in a scope, such as what a function has returned. */
export function variableOf(name: string, value: Value, context: Context, evaluateName?: string): Variable {
  const path = evaluateName === undefined ? undefined : new Path(evaluateName);
  return new ValueRow({ name, value: () => value, path: () => path, format: {} }, context);
}

/** The result, or nothing when the target or its debug information cannot give it. */
function ifKnown<T>(compute: () => T): T | undefined {
  try {
    return compute();
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

export class ValueRow implements Variable {
  readonly name: string;
  private readonly get: () => Value;
  private opened?: Rows;

  constructor(
    private readonly source: RowSource,
    private readonly context: Context,
  ) {
    this.name = source.name;
    this.get = lazy(source.value);
  }

  get value(): Value | undefined {
    return ifKnown(this.get);
  }

  text({ hex, long }: TextOptions = {}): string {
    const { format, caveat } = this.source;
    try {
      return words(
        summarise(this.get(), hex ? { numbers: 'hex', ...format } : format, long),
        this.get().storage.inFrame && caveat,
      );
    } catch (error) {
      return problemText(error);
    }
  }

  get typeName(): string | undefined {
    return ifKnown(() => typeName(this.get().type));
  }

  get evaluateName(): string | undefined {
    const path = ifKnown(() => this.source.path?.());
    return path && path.text + (this.source.suffix ?? '');
  }

  get memoryAddress(): bigint | undefined {
    return ifKnown(() => {
      const value = referent(this.get());
      const isAddress =
        value.type.kind === 'pointer' || (value.type.kind === 'integer' && value.type.style === 'register');
      return isAddress && value.type.size <= 8 ? value.unsigned() : value.address;
    });
  }

  get watchable(): Watchable | undefined {
    const value = ifKnown(() => completedValue(referent(this.get()), 'everywhere'));
    const address = value?.address;
    if (!value || address === undefined || value.extent === 0 || value.type.kind === 'function') return undefined;
    return { address, size: value.extent, inFrame: value.storage.inFrame ?? false };
  }

  get assign(): Variable['assign'] {
    const target = ifKnown(() => referent(this.get()));
    if (!target?.storage.write || !this.context.debuggee.memory.write) return undefined;
    return async (text, context) => {
      const { assignText } = await import('../expression/expression');
      await assignText(target, text, context);
      return new ValueRow(this.source, context);
    };
  }

  /** The children as far as they can be told without the name index. */
  private readonly glance = lazy((): Rows | undefined => {
    try {
      return this.expansion('nearby');
    } catch (error) {
      if (error instanceof IncompleteType) return undefined;
      if (error instanceof UserError) return namedRows([]);
      throw error;
    }
  });

  get expandable(): boolean {
    return this.namedCount !== 0 || this.indexedCount > 0;
  }

  get indexedCount(): number {
    const rows = this.glance();
    return rows ? indexedCountOf(rows) : 0;
  }

  get namedCount(): number | undefined {
    const rows = this.glance();
    // An object behind a pointer may turn out to be of a derived class, with other members.
    const kind = this.value?.type.kind;
    const mayChange = rows?.count === 0 && (kind === 'pointer' || kind === 'struct') && rows.named.length > 0;
    return mayChange ? undefined : rows?.named.length;
  }

  children(page?: Page): Variable[] {
    try {
      this.opened ??= (this.indexedCount > 0 ? this.glance() : undefined) ?? this.expansion('everywhere');
      return pageOf(this.opened, page);
    } catch (error) {
      return [noteRow('[error]', error instanceof IncompleteType ? error.message : problemText(error))];
    }
  }

  private expansion(reach: Reach): Rows {
    const { context, source } = this;
    const expansion = new Expansion(context, source.format, reach, (child) => new ValueRow(child, context));
    return expansion.of(this.get(), source.path?.(), source.whole);
  }
}
