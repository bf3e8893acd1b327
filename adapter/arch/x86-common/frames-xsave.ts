// The FXSAVE or XSAVE area of a signal frame (the kernel's asm/sigcontext.h, `struct _fpx_sw_bytes`).
import { numbered } from '../../registers/tables';
import type { FrameView, Saved } from '../frames';
import { savedInOrder, wordAt } from '../unwinding/frame-helpers';
import { FXSAVE_SIZE } from './fxsave';
import { Component, offsetsBySize } from './xsave';

const FP_XSTATE_MAGIC1 = 0x46505853n;
const Offset = { mxcsr: 24n, st0: 32n, xmm0: 160n, magic: 464n, features: 472n, size: 480n, inUse: 512n, avx: 576 };

function extendedRegisters(frame: FrameView, area: bigint, count: number): Record<string, Saved> {
  const size = Number(wordAt(frame, area + Offset.size, 4));
  const offsets = offsetsBySize(size) ?? { [Component.avx]: Offset.avx };
  const [features, inUse] = [Offset.features, Offset.inUse].map((at) => Number(wordAt(frame, area + at, 4)));
  const component = (bit: number, names: readonly string[], stride: number) => {
    const offset = offsets[bit];
    if (offset === undefined || !(features & (1 << bit))) return {};
    // The CPU does not write a component that is in its initial state.
    if (!(inUse & (1 << bit))) return Object.fromEntries(names.map((name) => [name, { value: 0n }]));
    return savedInOrder(names, area + BigInt(offset), stride);
  };
  return {
    ...component(Component.avx, numbered('ymm', count, 0, 'h'), 16),
    ...component(Component.opmask, numbered('k', 8), 8),
    ...component(Component.zmmHigh, numbered('zmm', count, 0, 'h'), 32),
    ...component(Component.zmm16, numbered('zmm', 16, 16), 64),
  };
}

export function savedInFloatArea(frame: FrameView, area: bigint): Record<string, Saved> {
  const { memory } = frame;
  const held = memory.read(area, Offset.avx).length;
  if (held < FXSAVE_SIZE) return {};
  const count = memory.wordSize * 2;
  const isExtended = held === Offset.avx && wordAt(frame, area + Offset.magic, 4) === FP_XSTATE_MAGIC1;
  return {
    mxcsr: { address: area + Offset.mxcsr },
    ...savedInOrder(numbered('st', 8), area + Offset.st0, 16),
    ...savedInOrder(numbered('xmm', count), area + Offset.xmm0, 16),
    ...(isExtended ? extendedRegisters(frame, area, count) : {}),
  };
}
