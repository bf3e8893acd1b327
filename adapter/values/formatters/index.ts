import { lazy } from '../../base/lazy';
import type { Modules } from '../../symbols/modules';
import type { Debuggee } from '../context';
import type { Reach } from '../types/class-info';
import type { Type } from '../types/type';
import type { Value } from '../value';
import { type Contents, UnfamiliarLayout, type View } from './contents';
import { LIBRARIES, type Library } from './libraries';
import { madeUpContents } from './made-up';
import { type Formatter, Reader } from './reader';

/** Gives the formatters that some libraries have for a type, best first. */
type Search = (type: Type) => readonly Formatter[];

function searchOf(libraries: readonly Library[]): Search {
  const entries = libraries.map(({ mayKnow, load }) => ({ mayKnow, finder: lazy(load) }));
  const found = new WeakMap<Type, readonly Formatter[]>();
  return (type) => {
    const formatters =
      found.get(type) ?? entries.flatMap(({ mayKnow, finder }) => (mayKnow(type) ? (finder()(type) ?? []) : []));
    found.set(type, formatters);
    return formatters;
  };
}

/** A session has one `Modules`, which every view of its target shares. */
const builtIn = new WeakMap<Modules, Search>();
const usersOwn = new WeakMap<Modules, Search>();

/** The user's formatters come before the built-in ones in what is shown, and never change what an expression means. */
export function setUserFormatters(debuggee: Debuggee, libraries: readonly Library[]): void {
  usersOwn.set(debuggee.modules, searchOf(libraries));
}

function formattersOf(type: Type, debuggee: Debuggee): readonly Formatter[] {
  const madeUp = madeUpContents(type);
  if (madeUp) return [madeUp];
  const search = builtIn.get(debuggee.modules) ?? searchOf(LIBRARIES);
  builtIn.set(debuggee.modules, search);
  return search(type);
}

function firstToFit(formatters: readonly Formatter[], value: Value, reach: Reach): Contents | View | undefined {
  for (const formatter of formatters) {
    try {
      return formatter(new Reader(value, reach, contentsOf));
    } catch (error) {
      if (!(error instanceof UnfamiliarLayout)) throw error;
    }
  }
  return undefined;
}

/** Which types a library knows does not depend on the session. */
const inAnySession = lazy(() => searchOf(LIBRARIES));

export function hasFormatter(type: Type): boolean {
  return madeUpContents(type) !== undefined || inAnySession()(type).length > 0;
}

/** What a library's object holds. Throws `Corrupt`, `IncompleteType`, or why a member cannot be read. */
export function contentsOf(value: Value, reach: Reach): Contents | undefined {
  const found = firstToFit(formattersOf(value.type, value.debuggee), value, reach);
  return found?.kind === 'view' ? undefined : found;
}

/** How to show an object: as the user has asked, or else by its contents. Throws as `contentsOf` does. */
export function displayOf(value: Value, reach: Reach): Contents | View | undefined {
  const { type, debuggee } = value;
  const own = usersOwn.get(debuggee.modules)?.(type) ?? [];
  return firstToFit([...own, ...formattersOf(type, debuggee)], value, reach);
}
