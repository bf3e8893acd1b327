// What only a function's linkage name spells out: with `-gsimple-template-names` its template arguments, and with `-g1`
// or `-gline-tables-only` its class and namespace.
import { demangle } from './demangle';
import { splitQualified } from './name-query';

/** `f<int>` of `f<int>(char) const`. */
function withoutSignature(component: string): string {
  const close = /\)[\w &]*$/.exec(component)?.index ?? -1;
  for (let at = close, depth = 0; at >= 0; at--) {
    depth += Number(component[at] === ')') - Number(component[at] === '(');
    if (depth === 0) return component.slice(0, at);
  }
  return component;
}

/** `shop`, `Box<int>` and `put`, without parameters. */
export function componentsOf(linkageName: string): string[] {
  const components = splitQualified(demangle(linkageName).replace(/\[abi:\w+\]/g, ''));
  return components.map((component) => withoutSignature(component) || component);
}

/** `shop::Cart::charge` for `charge`, if the linkage name is that function's. */
export function withQualifiers(name: string, linkageName: string): string {
  const components = componentsOf(linkageName);
  const base = (component: string) => component.replace(/(?<=\w)<.*|(?<=^operator).*/, '');
  const qualifiers = components.slice(0, -1).map((component) => component.replace(/^\{lambda\(.*/, '{lambda}'));
  return base(components[components.length - 1]) === base(name) ? [...qualifiers, name].join('::') : name;
}

/** `shop::Box<int>::put<char>` for `shop::Box::put`. */
export function withTemplateArguments(name: string, linkageName: string): string {
  const components = splitQualified(name);
  const spelled = componentsOf(linkageName);
  if (spelled.length !== components.length) return name;
  const completed = (component: string, index: number) => {
    const rest = spelled[index].startsWith(component) ? spelled[index].slice(component.length).trim() : '';
    return /^<.*>$/.test(rest) ? component + rest : component;
  };
  return components.map(completed).join('::');
}
