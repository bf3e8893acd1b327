// Types (Itanium C++ ABI, 5.1.5).
import { BUILTIN_TYPES, TYPE_MODIFIERS } from './codes';
import { list, type Node } from './nodes';
import type { NameParser } from './parse-names';

/** ` const volatile`, or whichever of them come next. */
export function parseQualifiers(parser: NameParser): string {
  const [isRestrict, isVolatile, isConst] = [parser.take('r'), parser.take('V'), parser.take('K')];
  return `${isConst ? ' const' : ''}${isVolatile ? ' volatile' : ''}${isRestrict ? ' restrict' : ''}`;
}

/** A parameter list with its parentheses. It ends where the name or the enclosing production does. */
export function parseSignature(parser: NameParser): Node {
  const types: Node[] = [];
  do types.push(parseType(parser));
  while (!parser.isAtEnd && !/^([RO]?E|\.)/.test(parser.peek(2)));
  return ['(', list(types[0] === 'void' && types.length === 1 ? [] : types), ')'];
}

export function parseType(parser: NameParser): Node {
  const builtin = parser.lookUp(BUILTIN_TYPES);
  if (builtin) return builtin;
  const float = parser.match(/DF(\d+)([_xb])/y);
  if (float) return float[2] === 'b' ? 'std::bfloat16_t' : `_Float${float[1]}${float[2] === 'x' ? 'x' : ''}`;
  if (parser.peek() === 'S' && parser.peek(2) !== 'St') return maybeTemplate(parser, parser.substitution());
  if (parser.match(/T(?=[\d_])/y)) {
    const parameter = parser.remember({ kind: 'parameter', index: parser.sequenceNumber(10) });
    return parser.isInConversion ? parameter : maybeTemplate(parser, parameter);
  }
  return parser.remember(newType(parser));
}

function maybeTemplate(parser: NameParser, node: Node): Node {
  return parser.peek() === 'I' ? parser.remember(parser.withArguments({ node }).node) : node;
}

/** A type that later parts of the name can refer back to. */
function newType(parser: NameParser): Node {
  const qualifiers = parseQualifiers(parser);
  if (/^(F|D[oOwx])/.test(parser.peek(2))) return functionType(parser, qualifiers);
  const modifier = qualifiers || parser.lookUp(TYPE_MODIFIERS);
  if (modifier) return { kind: 'modified', modifier, inner: parseType(parser) };
  if (parser.take('M')) return { kind: 'member pointer', owner: parseType(parser), inner: parseType(parser) };
  if (parser.take('A')) return { kind: 'array', size: dimension(parser), inner: parseType(parser) };
  if (parser.take('Dp')) return { kind: 'expansion', pattern: parseType(parser) };
  if (parser.match(/D[tT]/y)) return ['decltype (', parser.until('E', () => parser.expression()), ')'];
  if (parser.take('Dv')) {
    const size = dimension(parser);
    return [parseType(parser), ' __vector(', size, ')'];
  }
  // A vendor's own type or qualifier.
  if (parser.take('u')) return parser.name().node;
  if (parser.match(/U(?=\d)/y))
    return { kind: 'modified', modifier: ` ${parser.identifier()}`, inner: parseType(parser) };
  parser.match(/T[sue]/y); // `struct`, `union` or `enum`
  return parser.name().node;
}

function dimension(parser: NameParser): Node {
  const size = parser.match(/\d*(?=_)/y)?.[0] ?? parser.expression();
  parser.expect('_');
  return size;
}

export function parseRefQualifier(parser: NameParser): string {
  if (parser.take('R')) return ' &';
  return parser.take('O') ? ' &&' : '';
}

function functionType(parser: NameParser, qualifiers: string): Node {
  const exceptions: Node[] = parser.take('Do') ? [' noexcept'] : [];
  if (parser.take('DO'))
    exceptions.push(
      ' noexcept(',
      parser.until('E', () => parser.expression()),
      ')',
    );
  if (parser.take('Dw')) exceptions.push(' throw(', list(parser.until('E', () => parseType(parser))), ')');
  if (parser.take('Dx')) exceptions.push(' transaction_safe');
  parser.expect('F');
  parser.take('Y'); // extern "C"
  const [result, parameters] = [parseType(parser), parseSignature(parser)];
  const reference = parseRefQualifier(parser);
  parser.expect('E');
  return { kind: 'function type', result, signature: [parameters, qualifiers, reference, exceptions] };
}
