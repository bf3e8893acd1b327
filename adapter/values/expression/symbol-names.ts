// ELF symbols by the name that the source gives them.
import { demangle } from '../../symbols/demangle';
import type { ModuleSymbol } from '../../symbols/module-symbols';
import { splitQualified } from '../../symbols/name-query';
import type { Context } from '../context';

/** How a C++ variable of this name is mangled, public or `static` (Itanium C++ ABI, 5.1.5). */
function spellingsOf(name: string): string[] {
  const components = splitQualified(name);
  if (!components.every((component) => /^\w+$/.test(component))) return [name.replace(/^::/, '')];
  const scopes = components.map((component) => `${component.length}${component}`);
  const last = scopes.pop();
  if (scopes.length === 0) return [components[0], `_ZL${last}`, `_ZN12_GLOBAL__N_1${last}E`];
  return [`_ZN${scopes.join('')}${last}E`, `_ZN${scopes.join('')}L${last}E`];
}

/** What a name may be short for in a function whose scopes are known only from its own name, nearest first. */
function namesInScopeOfFrame(name: string, { frame }: Context): string[] {
  const linkageName = frame?.scope.die?.linkageName;
  const code = linkageName === undefined ? frame?.name : demangle(linkageName);
  const scopes = name.startsWith('::') ? [] : splitQualified(code ?? '').slice(0, -1);
  return [...scopes.map((_, index) => [...scopes.slice(0, scopes.length - index), name].join('::')), name];
}

/** A public one, or else that of the frame's module, or else any. */
export function symbolCalled(name: string, context: Context): ModuleSymbol | undefined {
  for (const spelling of namesInScopeOfFrame(name, context).flatMap(spellingsOf)) {
    const first = context.debuggee.modules.symbolNamed(spelling);
    if (!first) continue;
    const own = first.isLocal ? context.frame?.module?.symbols.named(spelling).at(0) : undefined;
    return own ?? first;
  }
  return undefined;
}
