// MINIDUMP_EXCEPTION_STREAM, whose numbers each system fills in its own way.
import { hex } from '../../base/text';
import { fieldText } from '../../binary/cursor';
import { type DataModel, decodeUnsigned } from '../../binary/integers';
import { encodeSiginfo, isFaultSignal, linuxSignal, parseSiginfo } from '../linux/signals';
import type { Signal } from '../target';
import { type Location, type MinidumpFile, readLocation } from './minidump-file';
import type { System } from './system';

export interface Exception {
  readonly threadId: number;
  readonly code: number;
  readonly flags: number;
  readonly address: bigint;
  readonly parameterCount: number;
  readonly parameters: Uint8Array;
  /** The registers at the fault. The thread's own are those of the handler that wrote the dump. */
  readonly context: Location;
}

type Named = readonly [name: string, meaning: string];

const PARAMETERS_SIZE = 15 * 8;
const SIGTRAP = 5;
const SIGSTOP = 19;
/** Codes that stand for a dump on request: none, Breakpad's, and Crashpad's for Windows and for macOS. */
const NO_CRASH = [0, 0xffffffff, 0x0517a7ed, 0x43507378];
/** In the flags: the parameters are LLDB's own description of the stop. */
const LLDB_MARK = 0x4c4c4442;

const WINDOWS_EXCEPTIONS: Partial<Record<number, Named>> = {
  0x80000001: ['EXCEPTION_GUARD_PAGE', 'Guard page touched'],
  0x80000002: ['EXCEPTION_DATATYPE_MISALIGNMENT', 'Misaligned access'],
  0x80000003: ['EXCEPTION_BREAKPOINT', 'Breakpoint'],
  0x80000004: ['EXCEPTION_SINGLE_STEP', 'Single step'],
  0xc0000005: ['EXCEPTION_ACCESS_VIOLATION', 'Access violation'],
  0xc0000006: ['EXCEPTION_IN_PAGE_ERROR', 'A page could not be read in'],
  0xc0000008: ['EXCEPTION_INVALID_HANDLE', 'Invalid handle'],
  0xc000000d: ['STATUS_INVALID_PARAMETER', 'Invalid parameter'],
  0xc000001d: ['EXCEPTION_ILLEGAL_INSTRUCTION', 'Illegal instruction'],
  0xc0000025: ['EXCEPTION_NONCONTINUABLE_EXCEPTION', 'Continued after an exception that does not allow it'],
  0xc000008c: ['EXCEPTION_ARRAY_BOUNDS_EXCEEDED', 'Array bounds exceeded'],
  0xc000008e: ['EXCEPTION_FLT_DIVIDE_BY_ZERO', 'Floating-point division by zero'],
  0xc0000090: ['EXCEPTION_FLT_INVALID_OPERATION', 'Invalid floating-point operation'],
  0xc0000091: ['EXCEPTION_FLT_OVERFLOW', 'Floating-point overflow'],
  0xc0000094: ['EXCEPTION_INT_DIVIDE_BY_ZERO', 'Integer division by zero'],
  0xc0000095: ['EXCEPTION_INT_OVERFLOW', 'Integer overflow'],
  0xc0000096: ['EXCEPTION_PRIV_INSTRUCTION', 'Privileged instruction'],
  0xc00000fd: ['EXCEPTION_STACK_OVERFLOW', 'Stack overflow'],
  0xc0000374: ['STATUS_HEAP_CORRUPTION', 'Heap corruption'],
  0xc0000409: ['STATUS_STACK_BUFFER_OVERRUN', 'The program failed fast'],
  0xe0000008: ['OUT_OF_MEMORY', 'Out of memory'],
  0xe06d7363: ['UNHANDLED_CPP_EXCEPTION', 'Uncaught C++ exception'],
};
/** These have the kind of access and its address as parameters. */
const WINDOWS_ACCESS_FAULTS = [0x80000001, 0xc0000005, 0xc0000006];
const WINDOWS_ACCESSES: Partial<Record<number, Named>> = {
  0: ['READ', 'reading'],
  1: ['WRITE', 'writing'],
  8: ['EXECUTE', 'executing'],
};

const EXC_BAD_ACCESS = 1;
const MACH_EXCEPTIONS: Partial<Record<number, Named>> = {
  [EXC_BAD_ACCESS]: ['EXC_BAD_ACCESS', 'Bad memory access'],
  2: ['EXC_BAD_INSTRUCTION', 'Illegal instruction'],
  3: ['EXC_ARITHMETIC', 'Arithmetic exception'],
  5: ['EXC_SOFTWARE', 'Software exception'],
  6: ['EXC_BREAKPOINT', 'Breakpoint or trap'],
  10: ['EXC_CRASH', 'Abnormal exit'],
  11: ['EXC_RESOURCE', 'Resource limit exceeded'],
  12: ['EXC_GUARD', 'Guarded resource misused'],
  0x43506e78: ['NSException', 'Uncaught Objective-C exception'],
};
const MACH_ACCESS_CODES: Partial<Record<number, Named>> = {
  1: ['KERN_INVALID_ADDRESS', 'address not mapped'],
  2: ['KERN_PROTECTION_FAILURE', 'access not permitted'],
};

/** LLDB writes one for each thread that had a reason to stop. */
export function readException(file: MinidumpFile, { family }: System): Exception | undefined {
  const all = file.readAll('exception', (cursor) => ({
    threadId: cursor.u32(),
    code: cursor.seek(8).u32(),
    flags: cursor.u32(),
    address: cursor.seek(24).u64(),
    parameterCount: cursor.u32(),
    parameters: cursor.seek(40).bytes(PARAMETERS_SIZE),
    context: readLocation(cursor),
  }));
  const isIncidental = (code: number) =>
    NO_CRASH.includes(code) || (family === 'linux' && [SIGTRAP, SIGSTOP].includes(code));
  return all.find(({ code }) => !isIncidental(code)) ?? all.at(0);
}

/** Nothing when the dump was asked for. `pc` is that of the exception's thread. */
export function signalOf(
  exception: Exception,
  { family, architecture }: System,
  pc: bigint | undefined,
): Signal | undefined {
  if (NO_CRASH.includes(exception.code)) return undefined;
  if (family === 'linux') return signalOnLinux(exception, architecture, pc);
  if (family === 'windows') return exceptionOnWindows(exception, architecture);
  const { code, flags, address } = exception;
  if (family !== 'apple') return named(code, undefined);
  const signal = named(code, MACH_EXCEPTIONS[code]);
  return code === EXC_BAD_ACCESS ? { ...signal, code: named(flags, MACH_ACCESS_CODES[flags], ''), address } : signal;
}

function named(number: number, known: Named | undefined, otherwise = 'Unknown exception'): Signal {
  const [name, meaning] = known ?? [hex(number), otherwise];
  return { number, name, meaning };
}

function signalOnLinux(
  { code, flags, address, parameters }: Exception,
  model: DataModel,
  pc: bigint | undefined,
): Signal | undefined {
  if (code === SIGSTOP) return undefined;
  const signal = linuxSignal(code);
  if (flags === LLDB_MARK) {
    const described = /fault address[:=] ?(0x[\da-f]+)/.exec(fieldText(parameters))?.[1];
    return described ? { ...signal, address: BigInt(described) } : signal;
  }
  // LLDB and early Breakpad leave out si_code, and LLDB gives the pc in place of si_addr.
  if (flags === 0)
    return isFaultSignal(signal) && address !== pc ? { ...signal, address: asAddress(address, model) } : signal;
  const info = encodeSiginfo({ ...signal, code: { number: flags | 0 }, address: asAddress(address, model) }, model);
  const detailed = info && parseSiginfo(info, model);
  return { ...signal, code: detailed?.code, address: detailed?.address, sender: detailed?.sender || undefined };
}

function exceptionOnWindows({ code, parameterCount, parameters }: Exception, model: DataModel): Signal {
  const signal = named(code, WINDOWS_EXCEPTIONS[code]);
  if (!WINDOWS_ACCESS_FAULTS.includes(code) || parameterCount < 2) return signal;
  const [access, address] = [0, 8].map((at) => decodeUnsigned(parameters.subarray(at, at + 8), 'little'));
  return {
    ...signal,
    code: named(Number(access), WINDOWS_ACCESSES[Number(access)], ''),
    address: asAddress(address, model),
  };
}

/** Writers extend the sign of a 32-bit address. */
function asAddress(value: bigint, { wordSize }: DataModel): bigint {
  return BigInt.asUintN(wordSize * 8, value);
}
