// In a `.dwo` file, GCC leaves each imported list of macros in a section of its own, and the offset of every import 0.
// The sections are in the order of their first imports, so what is left to tell is which imports repeat an earlier one.

export type MacroEntry =
  /** A `#define` has what follows the name, and an `#undef` has nothing. */
  | { readonly kind: 'directive'; readonly line: number; readonly name: string; readonly definition?: string }
  | { readonly kind: 'start'; readonly line: number; readonly file: number }
  | { readonly kind: 'end' }
  | { readonly kind: 'import' };

type List = readonly MacroEntry[];

const directivesOf = (list: List) =>
  list.flatMap((entry) => (entry.kind === 'directive' ? `${entry.line} ${entry.name}` : []));

/** Puts `lists` in the places of the imports. */
export function orderImports(entries: List, lists: readonly List[]): MacroEntry[] {
  let repeatsLeft = entries.filter(({ kind }) => kind === 'import').length - lists.length;
  let next = 0;
  /** The last list that was imported at a place, which is a file and the line of the entry before. */
  const earlier = new Map<string, List>();
  const places: { file: number; line: number }[] = [];
  return entries.flatMap((entry) => {
    const place = places.at(-1);
    if (place && 'line' in entry) place.line = entry.line;
    if (entry.kind === 'start') places.push({ file: entry.file, line: 0 });
    if (entry.kind === 'end') places.pop();
    if (entry.kind !== 'import') return entry;
    const key = `${place?.file} ${place?.line}`;
    const [before, fresh] = [earlier.get(key), lists.at(next) ?? []];
    // A header that is included again under other conditions gives a new list, with some of the same directives.
    const known = new Set(directivesOf(before ?? []));
    if (before && repeatsLeft > 0 && !directivesOf(fresh).some((directive) => known.has(directive))) {
      repeatsLeft--;
      return before;
    }
    next++;
    earlier.set(key, fresh);
    return fresh;
  });
}
