// Finds a caller by the STACK CFI and STACK WIN records of a Breakpad symbol file.
import type { Caller, Saved } from '../arch/frames';
import { attempt, known, Unknown } from '../base/unknown';
import type { SymbolFile, WindowsFrame } from '../symbols/breakpad/symbol-file';
import type { Activation } from './activation';
import { evaluatePostfix, type PostfixContext, runPostfix } from './postfix';

/** `STACK WIN` exists only for x86, and names its registers. */
const WINDOWS_PRESERVED = ['ebx', 'esi', 'edi'];

function contextOf(frame: Activation, { path }: SymbolFile): PostfixContext {
  const register = (name: string) => {
    const found = frame.threadRegisters.description.find(name);
    return found ? frame.valueOf(found) : Unknown.unavailable;
  };
  return { memory: frame.memory, label: path, variables: new Map(), register };
}

function callerByRules(
  frame: Activation,
  rules: ReadonlyMap<string, string>,
  context: PostfixContext,
): Caller | undefined {
  const [cfaRule, returnRule] = [rules.get('.cfa'), rules.get('.ra')];
  if (!cfaRule || !returnRule) return undefined;
  const { description } = frame.threadRegisters;
  const cfa = evaluatePostfix(cfaRule, context);
  context.variables.set('.cfa', cfa);
  const place = (rule: string): Saved | undefined => {
    const register = description.find(rule.replace('$', ''))?.name;
    if (register) return { register };
    return attempt(() =>
      rule.endsWith(' ^')
        ? { address: evaluatePostfix(rule.slice(0, -2), context) }
        : { value: evaluatePostfix(rule, context) },
    );
  };
  // A return address of 0 that is not stored anywhere ends the stack.
  const saved: Record<string, Saved> = {
    pc: returnRule === '.undef' ? { value: 0n } : (place(returnRule) ?? Unknown.notSaved),
  };
  for (const [name, rule] of rules) {
    const register = description.find(name);
    if (!register || register === description.pc) continue;
    // The rules deal in words, and do not say how much of a wider register was saved.
    const isWord = register.type.size === frame.memory.wordSize;
    saved[register.name] = (isWord ? place(rule) : undefined) ?? Unknown.notSaved;
  }
  return { cfa, saved };
}

/** What the frame pushed for the call that it is in. Nothing when the callee has no record. */
function calleeParameters(frame: Activation): number | undefined {
  const site = frame.link?.callee.site;
  return site ? site.module?.symbolFile?.windowsFrameAt(site.address)?.parameters : 0;
}

/** The program that a record without one stands for. */
function framelessProgram({ savesBasePointer }: WindowsFrame): string {
  const basePointer = savesBasePointer ? '$ebp $esp .cbCalleeParams + .cbSavedRegs + 8 - ^ = ' : '';
  return `${basePointer}$eip .raSearch ^ = $esp .raSearch 4 + =`;
}

function callerByWindowsFrame(frame: Activation, record: WindowsFrame, context: PostfixContext): Caller | undefined {
  const { parameters, savedRegisters, locals, program = framelessProgram(record) } = record;
  const { variables } = context;
  const pushed = calleeParameters(frame);
  const sizes = {
    '.cbParams': parameters,
    '.cbSavedRegs': savedRegisters,
    '.cbLocals': locals,
    '.cbCalleeParams': pushed ?? 0,
  };
  for (const [name, size] of Object.entries(sizes)) variables.set(name, BigInt(size));
  // A frame that aligns its stack keeps its return address above its frame pointer.
  const search = program.includes('@')
    ? known(context.register('ebp')) + 4n
    : frame.sp + BigInt(locals + savedRegisters + (pushed ?? 0));
  variables.set('.raSearch', search).set('.raSearchStart', search);
  runPostfix(program, context);

  const [pc, sp] = [variables.get('eip'), variables.get('esp')];
  if (pc === undefined || sp === undefined) return undefined;
  const isEstimate = /\.raSearch|\.cbCalleeParams/.test(program);
  if (isEstimate && !frame.code.isMappedCode(known(pc))) return undefined;
  const assigned = (name: string) => {
    const value = variables.get(name);
    return typeof value === 'bigint' ? { value } : value;
  };
  const saved: Record<string, Saved> = { pc: { value: known(pc) }, ebp: assigned('ebp') ?? { register: 'ebp' } };
  // The record counts the registers that were saved, and may not say which they are.
  for (const register of WINDOWS_PRESERVED)
    saved[register] = assigned(register) ?? (savedRegisters > 0 ? Unknown.notSaved : { register });
  return { cfa: known(sp), saved, guessed: isEstimate && pushed === undefined };
}

export function callerBySymbolFile(frame: Activation, symbols: SymbolFile): Caller | undefined {
  const { address } = frame.site;
  const record = symbols.windowsFrameAt(address);
  if (record) return callerByWindowsFrame(frame, record, contextOf(frame, symbols));
  const rules = symbols.frameRulesAt(address);
  return rules && callerByRules(frame, rules, contextOf(frame, symbols));
}
