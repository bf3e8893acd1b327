import { deeper, type Depth } from '../limits';
import type { FunctionType, Type } from './type';

/** The type as its language spells it, such as `const char *` or `int (*)[3]`. */
export function typeName(type: Type): string {
  return declare(type, '');
}

/** As a declaration of `name` spells it, such as `int (*name)[3]`. */
export function declarationOf(type: Type, name: string): string {
  return declare(type, name);
}

function declare(type: Type, declarator: string, outer?: Depth): string {
  const depth = deeper(outer);
  const qualifiers = type.qualifiers?.join(' ') ?? '';
  if (type.label) return joined(joined(qualifiers, type.label()), declarator);
  switch (type.kind) {
    case 'pointer':
      return declareIndirect(type.target, (type.reference ?? '*') + joined(qualifiers, declarator), depth);
    case 'memberPointer':
      return declareIndirect(
        type.target,
        `${declare(type.owner, '', depth)}::*${joined(qualifiers, declarator)}`,
        depth,
      );
    case 'array': {
      const missing = type.qualifiers?.filter((qualifier) => !innermost(type).qualifiers?.includes(qualifier)) ?? [];
      return joined(missing.join(' '), declare(type.element, `${declarator}[${type.count ?? ''}]`, depth));
    }
    case 'function':
      return declare(type.result, `${declarator}(${parameterList(type, depth)})`, depth);
    default:
      return joined('?', declarator);
  }
}

function innermost(type: Type): Type {
  return type.kind === 'array' && !type.label ? innermost(type.element) : type;
}

function declareIndirect(target: Type, declarator: string, depth: Depth): string {
  const bindsTighter = !target.label && (target.kind === 'array' || target.kind === 'function');
  return declare(target, bindsTighter ? `(${declarator})` : declarator, depth);
}

function parameterList({ parameters, rest }: FunctionType, depth: Depth): string {
  const names = [
    ...parameters.map((parameter) => declare(parameter, '', depth)),
    ...(rest === 'variadic' ? ['...'] : []),
  ];
  return names.length === 0 && !rest ? 'void' : names.join(', ');
}

function joined(left: string, right: string): string {
  return left && right && !right.startsWith('[') ? `${left} ${right}` : left + right;
}
