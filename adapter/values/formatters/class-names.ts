/** A class's name without its template arguments: `std::vector<int>::iterator` is `std::vector::iterator`. */
export function withoutArguments(name: string): string {
  let [result, depth] = ['', 0];
  for (const character of name) {
    if (character === '<') depth++;
    else if (character === '>') depth--;
    else if (depth === 0) result += character;
  }
  return result;
}

/** The template arguments that end a class's name, as they are spelled. Compilers do not always describe them. */
export function spelledArguments(name: string): string[] {
  if (!name.endsWith('>')) return [];
  const found: string[] = [];
  let [depth, end] = [0, name.length - 1];
  for (let at = end; at >= 0; at--) {
    if ('>)'.includes(name[at])) depth++;
    else if ('<('.includes(name[at])) depth--;
    if (depth === 0 || (depth === 1 && name[at] === ',')) {
      found.unshift(name.slice(at + 1, end).trim());
      end = at;
    }
    if (depth === 0) break;
  }
  return found.filter(Boolean);
}

/** The value of an argument such as `3`, `-1` or `1000UL`. */
export function spelledNumber(argument: string | undefined): bigint | undefined {
  const digits = /^(-?\d+)[ul]*$/i.exec(argument ?? '')?.[1];
  return digits === undefined ? undefined : BigInt(digits);
}
