// Whether a name that the frame's own file does not define could as well mean something else.
import { DW_AT, DW_TAG } from '../../dwarf/constants';
import type { Die } from '../../dwarf/die';
import { kindOfTag } from '../../dwarf/names/name-table';
import { isAggregate, qualifiedName } from '../../dwarf/qualified-names';
import { type Module, moduleOf } from '../../symbols/module';
import { ModuleSymbol } from '../../symbols/module-symbols';
import { hasValue } from '../../symbols/name-search';
import { distinctMeanings, placeOf, sample } from '../../symbols/namesakes';
import type { Context } from '../context';
import { replacementOf } from '../locations/binding';
import { typeOf, undecidedType } from '../locations/variables';
import { completed, ifComplete } from '../types/completion';
import type { Type } from '../types/type';

function isInFrameFile(die: Die, { frame }: Context): boolean {
  const code = frame?.scope.die;
  if (!code) return false;
  // dwz moves declarations out of their files.
  const { unit } = code.declaration.unit.root().tag === DW_TAG.compile_unit ? code.declaration : code;
  return unit.withImports().includes(die.declaration.unit);
}

/** The definitions with the same kind and name in a module, which may include this one. */
function namesakesOf(die: Die, { debuggee }: Context, module = moduleOf(die)): Die[] {
  const kind = kindOfTag(die.tag);
  const name = qualifiedName(die)?.replaceAll('(anonymous namespace)::', '');
  return kind && name ? sample(debuggee.modules.names.findInModule(kind, name, module)) : [];
}

function hasRivalInModule(die: Die, context: Context): boolean {
  if (die.flag(DW_AT.external)) return false;
  const others = namesakesOf(die, context).filter((other) => other.declaration !== die.declaration);
  if (die.tag === DW_TAG.enumerator) return distinctMeanings([die, ...others]).length > 1;
  // Each file has its own copy of a header's function or constant, and they are all alike.
  const constant = die.attribute(DW_AT.const_value);
  const isCopy = (other: Die) =>
    (constant !== undefined || die.tag === DW_TAG.subprogram) &&
    other.declaredAt?.line === die.declaredAt?.line &&
    other.declaredAt?.path === die.declaredAt?.path;
  const isOverload = (other: Die) => die.tag === DW_TAG.subprogram && other.declaration.unit === die.declaration.unit;
  const exists = (other: Die) => (other.tag === DW_TAG.subprogram ? other.ranges().length > 0 : hasValue(other));
  return others.some((other) => exists(other) && !isCopy(other) && !isOverload(other));
}

/** Where the module of a variable's symbol keeps it, which may be in another module. */
function addressInUse(symbol: ModuleSymbol, context: Context): bigint {
  const { module, linkageName, isLocal, address } = symbol;
  const replacement = isLocal || module.isProgram ? undefined : replacementOf(linkageName, module, context);
  return replacement instanceof ModuleSymbol ? replacement.address : (replacement ?? address);
}

function hasRivalElsewhere(linkageName: string, home: Module, isPublic: boolean, context: Context): boolean {
  const isNear = home.isProgram || home === context.frame?.module;
  if (isNear && isPublic) return false;
  const variablesIn = ({ symbols }: Module) => symbols.named(linkageName).filter(({ kind }) => kind === 'object');
  const own = variablesIn(home).at(0);
  if (!own) return false;
  // What a library keeps to itself is no rival to a name that is public, or nearer.
  const counts = ({ isLocal, module }: ModuleSymbol) => !isLocal || (!isPublic && (module.isProgram || !isNear));
  const others = context.debuggee.modules.all.filter((module) => module !== home).flatMap(variablesIn);
  return others.filter(counts).some((other) => addressInUse(other, context) !== addressInUse(own, context));
}

/** The mark for a value that a name was taken to mean, if it has rivals. */
export function doubtAbout(definition: Die | ModuleSymbol, context: Context): string | undefined {
  if (definition instanceof ModuleSymbol) {
    const { module, linkageName, isLocal, address } = definition;
    const hasTwin = isLocal && module.symbols.named(linkageName).some((other) => other.address !== address);
    if (hasTwin) return `ambiguous name: one of several in ${module.name}`;
    return hasRivalElsewhere(linkageName, module, !isLocal, context) ? markFor(module) : undefined;
  }
  if (definition.isDeclaration || isInFrameFile(definition, context)) return undefined;
  // A function's static variable was named through that function.
  const holder = definition.declaration.parent?.tag;
  if (holder === DW_TAG.subprogram || holder === DW_TAG.lexical_block) return undefined;
  const linkageName = definition.linkageName ?? definition.name ?? '';
  const module = moduleOf(definition);
  const isPublic = definition.flag(DW_AT.external);
  const isShared =
    isPublic && (module.isProgram || module === context.frame?.module || isExported(linkageName, module));
  const hasRival =
    hasRivalInModule(definition, context) ||
    (definition.tag === DW_TAG.variable && hasRivalElsewhere(linkageName, module, isShared, context));
  return hasRival ? markFor(definition) : undefined;
}

/** The type that a name was taken to mean. Among structures the choice is left until there is an object to go by. */
export function typeAmongRivals(die: Die, context: Context): Type {
  const type = typeOf(die, context);
  if (isInFrameFile(die, context) || die.tag === DW_TAG.base_type) return type;
  const module = moduleOf(die);
  const isNear = module === context.frame?.module || module.isProgram;
  const namesakes = (isNear ? [module] : context.debuggee.modules.all)
    .flatMap((each) => namesakesOf(die, context, each))
    .filter(({ tag }) => tag === die.tag || (isAggregate(tag) && isAggregate(die.tag)));
  if (distinctMeanings([die, ...namesakes]).length < 2) return type;
  if (!isAggregate(die.tag)) return { ...type, doubt: `ambiguous type: as in ${placeOf(die)}` };
  const undecided = undecidedType(die, context);
  return ifComplete(() => completed(undecided, 'everywhere')) ? undecided : type;
}

const isExported = (name: string, { symbols }: Module) => symbols.named(name).some(({ isLocal }) => !isLocal);
const markFor = (definition: Die | Module) => `ambiguous name: the one in ${placeOf(definition)}`;
