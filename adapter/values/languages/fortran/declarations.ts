// What a variable's type declaration statement says (Fortran 2018, 8.2), for a compiler that describes too little.
import { readFileSync, statSync } from 'node:fs';
import type { Die } from '../../../dwarf/die';

const MAX_SOURCE_SIZE = 16 << 20;
/** Fortran 2018, 6.3.2.6. */
const MAX_CONTINUATIONS = 255;
const MAX_STATEMENT_LENGTH = 16_384;

export interface Declaration {
  /** The keyword: `integer`, `character`, `type` or `class`. */
  readonly type: string;
  /** What `type(…)` or `class(…)` holds. */
  readonly typeName: string;
  /** Whether the statement gives it the `value` attribute. */
  readonly isByValue: boolean;
  /** Each is absent where it is not a literal. */
  readonly shape?: readonly { readonly lower?: number; readonly count?: number }[];
}

const linesByUnit = new WeakMap<object, Map<string, readonly string[]>>();

function readLines(path: string): string[] {
  try {
    const status = statSync(path);
    return status.isFile() && status.size <= MAX_SOURCE_SIZE ? readFileSync(path, 'latin1').split(/\r?\n/) : [];
  } catch {
    return [];
  }
}

function linesOf(die: Die, path: string): readonly string[] {
  const byPath = linesByUnit.get(die.unit) ?? new Map<string, readonly string[]>();
  const lines = byPath.get(path) ?? readLines(path);
  linesByUnit.set(die.unit, byPath.set(path, lines));
  return lines;
}

/** The statement around a line, without comments, strings or blanks, in lower case. */
function statementAt(lines: readonly string[], index: number, isFixedForm: boolean): string {
  const code = (at: number) => (lines[at] ?? '').slice(0, MAX_STATEMENT_LENGTH).replace(/'[^']*'|"[^"]*"|!.*/g, '');
  const continues = (at: number) =>
    isFixedForm
      ? /^ {5}[^ 0]/.test(code(at))
      : code(at - 1)
          .trimEnd()
          .endsWith('&');
  let [first, last] = [index, index];
  while (first > 0 && index - first < MAX_CONTINUATIONS && continues(first)) first--;
  while (last - first < MAX_CONTINUATIONS && continues(last + 1)) last++;
  const parts = Array.from({ length: last - first + 1 }, (_, at) => code(first + at).slice(isFixedForm ? 6 : 0));
  return parts.join('').slice(0, MAX_STATEMENT_LENGTH).replace(/[\s&]/g, '').toLowerCase();
}

/** Splits at the separators that are outside all brackets, and ends at a bracket that closes none. */
function splitOutside(text: string, separator: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const character of text) {
    if ('(['.includes(character)) depth++;
    if (')]'.includes(character)) depth--;
    if (depth < 0) break;
    if (depth === 0 && character === separator) parts.push('');
    else parts[parts.length - 1] += character;
  }
  return parts;
}

const literal = (text: string) => (/^[-+]?\d{1,15}$/.test(text) ? Number(text) : undefined);

/** `text` starts after the opening parenthesis. */
function shapeOf(text: string): Declaration['shape'] {
  return splitOutside(text, ',').map((range) => {
    const bounds = splitOutside(range, ':');
    const lower = bounds.length === 1 || bounds[0] === '' ? 1 : literal(bounds[0]);
    const upper = literal(bounds[bounds.length - 1]);
    return { lower, count: lower === undefined || upper === undefined ? undefined : Math.max(0, upper - lower + 1) };
  });
}

const TYPE =
  /^(integer|real|doubleprecision|doublecomplex|complex|logical|character|type|class)(\*\d+|\*?\((?:[^()]|\([^()]*\))*\))?/;

function declarationIn(statement: string, name: string): Declaration | undefined {
  const [specifier, type] = TYPE.exec(statement) ?? [];
  if (!specifier) return undefined;
  const rest = statement.slice(specifier.length);
  const split = rest.indexOf('::');
  const [attributes, entities] = split < 0 ? ['', rest] : [rest.slice(0, split), rest.slice(split + 2)];
  const entity = splitOutside(entities, ',').find((each) => /^[\w$]+/.exec(each)?.[0] === name);
  if (!entity) return undefined;
  const common = { type, typeName: specifier.slice(type.length + 1, -1), isByValue: /,value\b/.test(attributes) };
  if (entity[name.length] === '(') return { ...common, shape: shapeOf(entity.slice(name.length + 1)) };
  const [, dimensions] = attributes.split(',dimension(');
  return { ...common, shape: dimensions === undefined ? undefined : shapeOf(dimensions) };
}

/** Nothing unless the source is where it was compiled, and the entry's line declares this name. */
export function declarationOf(variable: Die): Declaration | undefined {
  const { declaredAt, name } = variable;
  if (!declaredAt || !name) return undefined;
  const { path, line } = declaredAt;
  const statement = statementAt(linesOf(variable, path), line - 1, /\.(f|for|f77)$/i.test(path));
  return splitOutside(statement, ';')
    .flatMap((each) => declarationIn(each, name) ?? [])
    .at(0);
}
