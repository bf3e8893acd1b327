// What a variable's type declaration statement says (Fortran 2018, 8.2), for a compiler that describes too little.
import { readFileSync, statSync } from 'node:fs';
import { DW_TAG } from '../../../dwarf/constants';
import type { Die } from '../../../dwarf/die';

const MAX_SOURCE_SIZE = 16 << 20;
/** Fortran 2018, 6.3.2.6. */
const MAX_CONTINUATIONS = 255;
const MAX_STATEMENT_LENGTH = 16_384;
const MAX_LINES_SEARCHED = 2000;
const FIXED_FORM_WIDTH = 72;

interface DeclaredRange {
  /** These are absent where the bounds are not literals. */
  readonly lower?: number;
  readonly count?: number;
  /** As it is written. */
  readonly upper: string;
}

export interface Declaration {
  /** The keyword: `integer`, `character`, `type` or `class`. */
  readonly type: string;
  /** What `type(…)` or `class(…)` holds. */
  readonly typeName: string;
  /** Whether the statement gives it the `value` attribute. */
  readonly isByValue: boolean;
  readonly shape?: readonly DeclaredRange[];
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
function statementAt(lines: readonly string[], index: number, isFixedForm: boolean): { text: string; next: number } {
  const code = (at: number) => {
    const line = (lines[at] ?? '').slice(0, isFixedForm ? FIXED_FORM_WIDTH : MAX_STATEMENT_LENGTH);
    return isFixedForm && /^[c*]/i.test(line) ? '' : line.replace(/'[^']*'|"[^"]*"|!.*/g, '');
  };
  const continues = (at: number) =>
    isFixedForm
      ? /^ {5}[^ 0]/.test(code(at))
      : code(at - 1)
          .trimEnd()
          .endsWith('&');
  let [first, last] = [index, index];
  while (first > 0 && index - first < MAX_CONTINUATIONS && continues(first)) first--;
  while (last - index < MAX_CONTINUATIONS && continues(last + 1)) last++;
  const parts = Array.from({ length: last - first + 1 }, (_, at) => code(first + at).slice(isFixedForm ? 6 : 0));
  return { text: parts.join('').replace(/[\s&]/g, '').slice(0, MAX_STATEMENT_LENGTH).toLowerCase(), next: last + 1 };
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
    const count = lower === undefined || upper === undefined ? undefined : Math.max(0, upper - lower + 1);
    return { lower, count, upper: bounds[bounds.length - 1] };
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

/** gfortran gives a dummy argument the line of its procedure, so the search goes on through the specification part. */
function findDeclaration(variable: Die): Declaration | undefined {
  const { declaredAt, name } = variable;
  if (!declaredAt || !name) return undefined;
  const lines = linesOf(variable, declaredAt.path);
  const isFixedForm = /\.(f|for|f77)$/i.test(declaredAt.path);
  const end = declaredAt.line + (variable.tag === DW_TAG.formal_parameter ? MAX_LINES_SEARCHED : 0);
  let nesting = 0;
  for (let index = declaredAt.line - 1; index < Math.min(end, lines.length);) {
    const { text, next } = statementAt(lines, index, isFixedForm);
    index = next;
    for (const statement of splitOutside(text, ';')) {
      // The entities of an interface body or of a type's definition are not the procedure's.
      if (/^((abstract)?interface|type(?!\())[^=]*$/.test(statement)) nesting++;
      else if (/^end(interface|type)/.test(statement)) nesting--;
      else if (nesting === 0 && /^(contains$|end($|subroutine|function))/.test(statement)) return undefined;
      const found = nesting === 0 ? declarationIn(statement, name) : undefined;
      if (found) return found;
    }
  }
  return undefined;
}

const declarations = new WeakMap<Die, Declaration | undefined>();

/** Nothing unless the source is where it was compiled, and declares this name where the entry says. */
export function declarationOf(variable: Die): Declaration | undefined {
  if (!declarations.has(variable)) declarations.set(variable, findDeclaration(variable));
  return declarations.get(variable);
}
