// With `-gsimple-template-names`, a function's template arguments are spelled out only in its linkage name.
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

/** `shop::Box<int>::put<char>` for `shop::Box::put`. */
export function withTemplateArguments(name: string, linkageName: string): string {
  const components = splitQualified(name);
  const spelled = splitQualified(demangle(linkageName).replace(/\[abi:\w+\]/g, '')).map(withoutSignature);
  if (spelled.length !== components.length) return name;
  const completed = (component: string, index: number) => {
    const rest = spelled[index].startsWith(component) ? spelled[index].slice(component.length).trim() : '';
    return /^<.*>$/.test(rest) ? component + rest : component;
  };
  return components.map(completed).join('::');
}
