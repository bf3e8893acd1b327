// Go's packages, each of which is one unit of debug information or several.
import { remembered } from '../../../base/lazy';
import { DW_AT, DW_TAG } from '../../../dwarf/constants';
import type { Die } from '../../../dwarf/die';
import { type Module, moduleOf } from '../../../symbols/module';
import { DW_AT_GO } from '../../formatters/go/entries';

const rootsByModule = new WeakMap<Module, Map<string, Die[]>>();

/** By the path as the names of its members spell it, where a dot in the last element is `%2e`. */
function packagesIn(module: Module): Map<string, Die[]> {
  let packages = rootsByModule.get(module);
  if (packages) return packages;
  packages = new Map();
  for (const unit of module.unlessDamaged(() => module.dwarf?.info()?.all()) ?? []) {
    const root = module.unlessDamaged(() => unit.root());
    const path = root?.name?.replace(/[^/]*$/, (last) => last.replaceAll('.', '%2e'));
    if (root && path) remembered(packages, path, () => []).push(root);
  }
  rootsByModule.set(module, packages);
  return packages;
}

/** `net/http` of `net/http.(*Server).Serve`. */
export function packageOf(name: string): string | undefined {
  return /^((?:[^[(]*\/)?[^./]+)\./.exec(name)?.[1];
}

/** The paths of the packages that have this name. */
export function packagesNamed(name: string, module: Module): string[] {
  const isNamed = (root: Die) => root.string(DW_AT_GO.packageName) === name;
  return [...packagesIn(module)].flatMap(([path, roots]) => (roots.some(isNamed) ? path : []));
}

/** The constants that a named type's own package declares for it, by value. The first of two names is kept. */
export function constantsOf(type: Die): Map<bigint, string> {
  const path = packageOf(type.name ?? '') ?? '';
  const constants = new Map<bigint, string>();
  for (const entry of (packagesIn(moduleOf(type)).get(path) ?? []).flatMap((root) => root.children())) {
    if (entry.tag !== DW_TAG.constant || entry.type?.name !== type.name) continue;
    const value = entry.attribute(DW_AT.const_value)?.constant;
    const name = (entry.name ?? '').slice(path.length + 1);
    if (value !== undefined && !constants.has(value)) constants.set(value, name);
  }
  return constants;
}
