// Template arguments and the expressions in them (Itanium C++ ABI, 5.1.5.10 and 5.1.6).
import { BINARY_OPERATORS, KEYWORDS, LITERAL_SUFFIXES, NAMED_CASTS, UNARY_OPERATORS } from './codes';
import { isComposite, list, Malformed, type Node } from './nodes';
import type { NameParser } from './parse-names';

export function parseTemplateArguments(parser: NameParser): Node[] {
  parser.expect('I');
  return parser.until('E', () => templateArgument(parser));
}

function templateArgument(parser: NameParser): Node {
  // Clang declares the parameter first when the argument does not make its kind plain.
  if (skipParameterDeclaration(parser)) return templateArgument(parser);
  if (parser.take('L')) return literal(parser);
  if (parser.take('X')) return parser.until('E', () => parseExpression(parser));
  if (parser.match(/[IJ]/y)) return { kind: 'pack', items: parser.until('E', () => templateArgument(parser)) };
  return parser.type();
}

function skipParameterDeclaration(parser: NameParser): boolean {
  const code = parser.match(/T[ynpt]/y)?.[0];
  if (code === 'Tn') parser.type();
  while (code === 'Tt' && !parser.take('E')) if (!skipParameterDeclaration(parser)) throw new Malformed();
  return code !== undefined;
}

function literal(parser: NameParser): Node {
  if (parser.match(/_?Z/y)) {
    const entity = parser.encoding();
    parser.expect('E');
    return entity;
  }
  const truth = parser.match(/b([01])E/y);
  if (truth) return truth[1] === '1' ? 'true' : 'false';
  const suffix = parser.lookUp(LITERAL_SUFFIXES);
  const type = suffix === undefined ? parser.type() : '';
  const value = parser.match(/([^E]*)E/y)?.[1].replace(/^n/, '-');
  if (value === undefined) throw new Malformed();
  if (suffix !== undefined) return value + suffix;
  return value ? ['(', type, ')', value] : type;
}

export function parseExpression(parser: NameParser): Node {
  const next = () => parseExpression(parser);
  const operand = () => asOperand(parser);
  if (parser.take('L')) return literal(parser);
  if (parser.take('T')) return { kind: 'parameter', index: parser.sequenceNumber(10) };
  if (parser.take('adL')) {
    const entity = literal(parser);
    return ['&', isComposite(entity) && entity.kind === 'function' ? entity.name : entity];
  }
  if (parser.take('fpT')) return 'this';
  if (parser.match(/f(p|L\d+p)r?V?K?/y)) return `{parm#${parser.sequenceNumber(10) + 1}}`;
  if (parser.take('gs')) return ['::', next()];
  if (parser.take('sr')) return qualifiedName(parser);
  if (parser.take('sp')) return { kind: 'expansion', pattern: next() };
  if (parser.take('sP')) return ['sizeof...(', list(parser.until('E', () => templateArgument(parser))), ')'];
  if (parser.take('tr')) return 'throw';
  if (parser.take('cl')) return [operand(), '(', list(parser.until('E', next)), ')'];
  if (parser.take('il')) return ['{', list(parser.until('E', next)), '}'];
  if (parser.take('tl')) return [parser.type(), '{', list(parser.until('E', next)), '}'];
  if (parser.take('ix')) return [operand(), '[', next(), ']'];
  if (parser.take('qu')) return [operand(), '?', operand(), ' : ', operand()];
  if (parser.take('cv')) {
    return ['(', parser.type(), ')', parser.take('_') ? ['(', list(parser.until('E', next)), ')'] : operand()];
  }
  if (parser.match(/n[wa]/y)) {
    const [placement, type] = [parser.until('_', next), parser.type()];
    parser.take('pi');
    return ['new (', list(placement), ') ', type, '(', list(parser.until('E', next)), ')'];
  }
  return operation(parser) ?? baseName(parser);
}

function operation(parser: NameParser): Node | undefined {
  const operand = () => asOperand(parser);
  const cast = parser.lookUp(NAMED_CASTS);
  if (cast) return [cast, '<', parser.type(), '>(', parseExpression(parser), ')'];
  const keyword = parser.lookUp(KEYWORDS);
  if (keyword) return [keyword[0], '(', parser[keyword[1]](), ')'];
  if (parser.match(/(?=pp[^_]|mm[^_])/y)) {
    const postfix = parser.lookUp(UNARY_OPERATORS) ?? '';
    return [operand(), postfix];
  }
  const unary = parser.lookUp(UNARY_OPERATORS);
  if (unary) {
    parser.take('_'); // marks `++` and `--` as prefixes
    return [unary.trim(), operand()];
  }
  const fold = parser.match(/f[lrLR]/y)?.[0];
  const binary = parser.lookUp(BINARY_OPERATORS);
  if (!binary) return undefined;
  if (fold === 'fl') return ['(...', binary, operand(), ')'];
  if (fold) return ['(', operand(), binary, '...', fold === 'fr' ? '' : [binary, operand()], ')'];
  const result = [operand(), binary, operand()];
  return binary === '>' ? ['(', result, ')'] : result;
}

/** In parentheses, unless it is a plain name. */
function asOperand(parser: NameParser): Node {
  const isName = /^(\d|sr|fp|il|L_Z)/.test(parser.peek(3));
  const node = parseExpression(parser);
  return isName && !(isComposite(node) && node.kind === 'template') ? node : ['(', node, ')'];
}

function qualifiedName(parser: NameParser): Node {
  // The ABI has names up to an `E`; GCC also writes one class as a type, with no `E`.
  const levels = () => parser.until('E', () => [baseName(parser), '::']);
  const byAbi = /\d/.test(parser.peek()) ? parser.attempt(() => [levels(), baseName(parser)]) : undefined;
  if (byAbi) return byAbi;
  const node = [parser.type(), '::', parser.unqualifiedName().node];
  return parser.peek() === 'I' ? parser.withArguments({ node }).node : node;
}

function baseName(parser: NameParser): Node {
  if (parser.take('dn')) return ['~', /\d/.test(parser.peek()) ? baseName(parser) : parser.type()];
  if (!parser.take('on') && !/\d/.test(parser.peek())) throw new Malformed();
  const name = parser.unqualifiedName();
  return (parser.peek() === 'I' ? parser.withArguments(name) : name).node;
}
