// `$_siginfo`: the kernel's include/uapi/asm-generic/siginfo.h, with the member names of glibc, which are GDB's too.
import { Unknown } from '../base/unknown';
import { alignUp, encodeInteger } from '../binary/integers';
import type { Signal } from '../targets/target';
import type { Context, Debuggee } from '../values/context';
import type { Storage } from '../values/storage';
import { builtinTypes } from '../values/types/builtin';
import { arrayOf, type Member, pointerTo, type StructType, structOf, type Type, voidType } from '../values/types/type';
import { Value } from '../values/value';

const SIGINFO_SIZE = 128;

type Members = Readonly<Record<string, Type>>;

const alignmentOf = (type: Type): number =>
  type.alignment ?? (type.kind === 'array' ? alignmentOf(type.element) : type.size);

function aggregate(name: string, types: Members, isUnion = false): StructType {
  const members: Member[] = [];
  let end = 0;
  for (const [member, type] of Object.entries(types)) {
    const offset = isUnion ? 0 : alignUp(end, alignmentOf(type));
    members.push({ name: member, type, offset });
    end = Math.max(end, offset + type.size);
  }
  const alignment = Math.max(...Object.values(types).map(alignmentOf));
  return { ...structOf(name, alignUp(end, alignment), members), isUnion, alignment };
}

function siginfoType({ architecture }: Debuggee): Type {
  const types = builtinTypes(architecture);
  const { int } = types;
  const [unsigned, long] = [types.integer('int', false), types.integer('long', true)];
  const pointer = pointerTo(voidType, architecture.wordSize);
  const struct = (members: Members) => aggregate('struct {…}', members);
  const sender = { si_pid: int, si_uid: unsigned };
  const si_sigval = aggregate('sigval_t', { sival_int: int, sival_ptr: pointer }, true);
  const fields = {
    _pad: arrayOf(int, (SIGINFO_SIZE - alignUp(3 * int.size, pointer.size)) / int.size),
    _kill: struct(sender),
    _timer: struct({ si_tid: int, si_overrun: int, si_sigval }),
    _rt: struct({ ...sender, si_sigval }),
    _sigchld: struct({ ...sender, si_status: int, si_utime: long, si_stime: long }),
    _sigfault: struct({
      si_addr: pointer,
      _addr_lsb: types.integer('short', true),
      _addr_bnd: struct({ _lower: pointer, _upper: pointer }),
    }),
    _sigpoll: struct({ si_band: long, si_fd: int }),
    _sigsys: struct({ _call_addr: pointer, _syscall: int, _arch: unsigned }),
  };
  const _sifields = aggregate('union {…}', fields, true);
  return aggregate('siginfo_t', { si_signo: int, si_errno: int, si_code: int, _sifields });
}

/** Of a signal with no `siginfo_t`, as in QEMU's cores, only the number is known. */
function siginfoValue({ info, number }: Signal, debuggee: Debuggee): Value {
  const { byteOrder } = debuggee.memory;
  const bytes = info ?? encodeInteger(BigInt(number), builtinTypes(debuggee.architecture).int.size, byteOrder);
  const storage: Storage = {
    byteOrder,
    inPieces: true,
    read: (offset, size) =>
      offset >= 0 && offset + size <= bytes.length ? bytes.subarray(offset, offset + size) : Unknown.unavailable,
  };
  return new Value(debuggee, siginfoType(debuggee), storage);
}

/** A backtrace makes a context for every frame. */
const values = new WeakMap<Signal, Value>();

export function withSiginfo(context: Context, signal: Signal | undefined): Context {
  if (!signal) return context;
  const value = values.get(signal) ?? siginfoValue(signal, context.debuggee);
  values.set(signal, value);
  const extraValues = new Map(context.extraValues).set('_siginfo', value);
  return { ...context, extraValues };
}
