// Types that hide what they hold. Each points to code that was made for the hidden type, whose entry names it.
import { hex } from '../../base/text';
import { alignUp } from '../../binary/integers';
import { DW_TAG } from '../../dwarf/constants';
import type { Die } from '../../dwarf/die';
import { typeOf } from '../locations/variables';
import { withBases } from '../members';
import { builtinTypes } from '../types/builtin';
import { className, completed } from '../types/completion';
import { shapeOf } from '../types/shape';
import { typeName } from '../types/spelling';
import type { Type } from '../types/type';
import { Value } from '../value';
import { type Child, type Contents, namedChildren, UnfamiliarLayout, type View } from './contents';
import type { Formatter, Reader } from './reader';

const EMPTY: Contents = { kind: 'holder', note: 'empty' };

function functionAt({ value }: Reader, pointer: bigint): Die | undefined {
  const scopes = value.debuggee.modules.at(pointer)?.scopesAt(pointer) ?? [];
  return scopes.find(({ tag }) => tag === DW_TAG.subprogram);
}

/** The class whose method is at `pointer`, as an object with no place. */
function ownerOf(object: Reader, pointer: bigint): Reader {
  const owner = functionAt(object, pointer)?.declaration.parent;
  const type = owner && owner.tag !== DW_TAG.compile_unit && typeOf(owner, { debuggee: object.value.debuggee });
  if (!type || type.kind !== 'struct') throw new UnfamiliarLayout('no debug information describes what it holds');
  return object.of(object.at(type, 0n));
}

function holding(value: Value): Contents {
  return { kind: 'holder', value, note: typeName(value.type), isOptional: true };
}

/** `storage` has the object, or else starts with its address. */
function stored(storage: Reader, type: Type, isInPlace: boolean): Contents {
  const address = () => storage.value.part(builtinTypes(storage.value.debuggee.architecture).size).unsigned();
  return holding(isInPlace ? storage.value.part(type) : storage.at(type, address()));
}

function any(object: Reader): Contents {
  const manager = object.number('_M_manager', '__h_', '__h');
  if (manager === 0n) return EMPTY;
  const owner = ownerOf(object, manager);
  const [, handler] =
    /(_Manager_internal|_Manager_external|_SmallHandler|_LargeHandler)</.exec(className(owner.value.type)) ?? [];
  if (!handler) throw new UnfamiliarLayout('its manager is not one');
  return stored(object.get('_M_storage', '__s_', '__s'), owner.typeArgument(0), /internal|Small/.test(handler));
}

function gnuFunction(object: Reader): Contents {
  if (object.number('_M_manager') === 0n) return EMPTY;
  const handler = ownerOf(object, object.number('_M_invoker'));
  const manager = [...withBases(handler.value, object.reach)].find(({ type }) =>
    className(type).includes('::_Base_manager<'),
  );
  if (!manager) throw new UnfamiliarLayout('its handler is not one');
  const type = object.of(manager).typeArgument(0);
  const storage = object.get('_M_functor');
  // `_Base_manager::__stored_locally`, which compilers do not record.
  const isInPlace =
    type.size <= storage.value.type.size &&
    object.alignment(type) <= object.alignment(storage.value.type) &&
    !shapeOf(type, object.value.debuggee.architecture).nonTrivial;
  return stored(storage, type, isInPlace);
}

/** The callable follows the vtable pointer of a `__func`, whose third virtual function is `__clone`. */
function llvmFunction(object: Reader): Contents {
  const base = object.number('__f_.__f_');
  if (base === 0n) return EMPTY;
  const owner = ownerOf(object, object.word(object.word(base), 2));
  if (!className(owner.value.type).includes('::__func<')) throw new UnfamiliarLayout('its handler is not one');
  return holding(object.payload(owner.typeArgument(0), object.wordSize)(base));
}

/** GCC passes the frame to the functions that it makes of a coroutine, and Clang has it as their variable. */
function frameType(object: Reader, code: bigint): Type | undefined {
  const { debuggee } = object.value;
  const entry = functionAt(object, code)
    ?.children()
    .find(({ name }) => /^(frame_ptr|__coro_frame)$/.test(name ?? ''));
  const type = entry && typeOf(entry.type, { debuggee });
  return type?.kind === 'pointer' ? type.target : type;
}

/** A frame starts with the function that resumes it, which is null once it is done, the one that destroys it, and the promise. */
function coroutineHandle(object: Reader): View {
  const pointer = object.get('_M_fr_ptr', '__handle_').value;
  const frame = pointer.unsigned();
  if (frame === 0n) return { kind: 'view', summary: () => hex(frame) };
  const { debuggee } = pointer;
  const [resume, destroy] = [object.word(frame), object.word(frame, 1)];
  const declared = object.argument(0);
  const promise =
    typeof declared === 'object' &&
    declared.kind === 'struct' &&
    (() => {
      const type = completed(declared, object.reach);
      return object.at(type, frame + BigInt(alignUp(2 * object.wordSize, object.alignment(type))));
    });
  const name = debuggee.modules.symbolAt(destroy)?.name.replace(/(\(.*| ?\[clone|\.destroy).*/, '');
  const children = () => {
    const type = frameType(object, resume || destroy);
    const named: Child[] = promise ? [{ name: 'promise', value: promise }] : [];
    return namedChildren(type ? [...named, { name: 'frame', value: () => object.at(type, frame) }] : named);
  };
  return {
    kind: 'view',
    summary: () => [hex(frame), name && `<${name}>`, resume === 0n && '(done)'].filter(Boolean).join(' '),
    children,
    methods: {
      address: () => pointer,
      done: () => Value.ofInteger(debuggee, builtinTypes(debuggee.architecture).bool, BigInt(resume === 0n)),
      ...(promise && { promise }),
    },
  };
}

export const erasedFormatters: Record<string, Formatter> = {
  any,
  function: (object) => (object.find('_M_invoker') ? gnuFunction(object) : llvmFunction(object)),
  coroutine_handle: coroutineHandle,
};
