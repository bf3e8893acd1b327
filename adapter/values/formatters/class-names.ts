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
