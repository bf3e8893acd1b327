import { DW_AT, DW_TAG } from '../dwarf/constants';
import type { Die } from '../dwarf/die';
import type { Frame } from '../unwind/frame';
import { capturesOf, clangClosureOf, CLOSURE } from './closures';
import { rulesIn } from './languages';

export interface Local {
  /** With `#2`, `#3` and so on after a name that an inner one hides. */
  readonly name: string;
  readonly die: Die;
  /** For what a lambda may have captured: the argument that points to the captures. */
  readonly closure?: Die;
}

/** How far up the stack a look-up goes for the frame of another function. */
export const MAX_SEARCHED_FRAMES = 1000;

function withPacksOpened(block: Die): Die[] {
  return block
    .children()
    .flatMap((child) => (child.tag === DW_TAG.GNU_formal_parameter_pack ? child.children() : child));
}

/** What a block declares, in the order of the source. An optimised instance lists only some of it, in any order. */
export function entriesOf(block: Die): Die[] {
  const own = withPacksOpened(block);
  const origin = block.own(DW_AT.abstract_origin)?.reference;
  if (!origin) return own;
  const instances = new Map(own.map((die) => [die.declaration, die]));
  const declared = withPacksOpened(origin).map((die) => instances.get(die.declaration) ?? die);
  return [...new Set([...declared, ...own])];
}

export function isVariable(die: Die): boolean {
  // An `extern` declaration in a block stands for a global.
  const isLocal = die.tag === DW_TAG.variable && !die.isDeclaration;
  return (isLocal || die.tag === DW_TAG.formal_parameter) && die.name !== undefined;
}

export const isArtificialVariable = (die: Die) => die.tag === DW_TAG.variable && die.flag(DW_AT.artificial);

/** In an OpenMP region, Clang puts a thread's own copy beside the argument that refers to the shared variable. */
function hidingFirst(dies: readonly Die[]): Die[] {
  return [...dies.filter(isArtificialVariable), ...dies.filter((die) => !isArtificialVariable(die))];
}

function mayBeFromTi({ unit }: Die): boolean {
  return unit.producer?.startsWith('TI') ?? true;
}

/** TI's compiler describes a parameter where it arrives, and then as a variable of the same block where it lives. */
function homeOf(parameter: Die, dies: readonly Die[]): Die | undefined {
  if (parameter.tag !== DW_TAG.formal_parameter || !mayBeFromTi(parameter)) return undefined;
  return dies.find((die) => die.tag === DW_TAG.variable && die.name === parameter.name && !isArtificialVariable(die));
}

/** A parameter of TI's with no home is described only by the register that it arrived in, which is soon reused. */
export function isOnlyArrival(die: Die, frame: Frame | undefined): boolean {
  if (die.tag !== DW_TAG.formal_parameter || !die.unit.producer?.startsWith('TI MSP430')) return false;
  const isInRegister = die.attribute(DW_AT.location)?.block?.length === 1;
  return isInRegister && frame !== undefined && frame.address !== frame.scope.die?.entryAddress;
}

const localsByScope = new WeakMap<object, readonly Local[]>();

/** A frame's arguments, then its variables from the outermost block inwards. */
export function localsOf(frame: Frame): readonly Local[] {
  const { scope } = frame;
  let locals = localsByScope.get(scope);
  if (locals) return locals;
  const uses = new Map<string, number>();
  const seen = new Set<Die>();
  const closureClass = clangClosureOf(scope.die);
  const named = (die: Die): Local => {
    const isClosure = closureClass && die.tag === DW_TAG.formal_parameter && die.name === 'this';
    const name = isClosure ? CLOSURE : (die.name ?? '');
    const count = (uses.get(name) ?? 0) + 1;
    uses.set(name, count);
    return { name: count === 1 ? name : `${name}#${count}`, die };
  };
  // An instance may sit in an inner block of its own, and then stands for the entry of the outer one.
  const isNew = (die: Die) => !seen.has(die.declaration) && seen.add(die.declaration);
  const isAtEntry = frame.address === scope.die?.entryAddress;
  const parameters = new Set<Die>();
  const blocks = scope.blocks.map((block) => {
    const described = entriesOf(block).filter(isVariable).filter(isNew);
    const homes = new Map(described.map((die) => [die, homeOf(die, described)]));
    const twins = new Set(homes.values());
    const dies = described.flatMap((die) => {
      if (twins.has(die)) return [];
      const shown = isAtEntry ? die : (homes.get(die) ?? die);
      if (die.tag === DW_TAG.formal_parameter) parameters.add(shown);
      return shown;
    });
    const byDie = new Map(hidingFirst(dies).map((die) => [die, named(die)]));
    return dies.flatMap((die) => byDie.get(die) ?? []);
  });
  const declared = blocks.reverse().flat();
  const closure = declared.find(({ name }) => name === CLOSURE)?.die;
  const captures = closure && closureClass ? capturesOf(closureClass).map(named) : [];
  const isArgument = ({ die }: Local) => parameters.has(die);
  const isCapture = ({ die }: Local) => closure && (die.tag === DW_TAG.member || isArtificialVariable(die));
  locals = [...declared.filter(isArgument), ...captures, ...declared.filter((local) => !isArgument(local))].map(
    (local) => (isCapture(local) ? { ...local, closure } : local),
  );
  locals = rulesIn({ frame }).locals?.(locals, frame) ?? locals;
  localsByScope.set(scope, locals);
  return locals;
}

/** Such as the bound of a variable-length array, or the iterators of a range-based `for`. */
export function isCompilerMade({ name, die }: Local): boolean {
  return die.flag(DW_AT.artificial) && /^[_.]/.test(name);
}

/** A variable has its place from the start of its block, and until its own line that holds whatever was there before. */
export function isDeclaredBelow(variable: Die, { position }: Frame): boolean {
  // A location list knows better, since it starts where the value does.
  if (variable.tag !== DW_TAG.variable || !variable.attribute(DW_AT.location)?.block || !position?.line) return false;
  const declared = variable.declaredAt;
  return declared?.path === position.path && declared.line > position.line;
}
