import { loadLibrary } from '../../base/bundled';
import { lazy, remembered } from '../../base/lazy';
import type * as Decoders from './decoders.library';

// TypeScript declares this only along with the DOM.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: unknown };
};

export const decoderLibraries = lazy(() => loadLibrary<typeof Decoders>('decoders'));

const compiled = new Map<string, object>();

/** A fresh instance of a decoder. Its memory goes with it, so nothing in it needs freeing. */
export class WasmDecoder<Functions> {
  readonly call: Functions & { memory: { buffer: ArrayBuffer } };

  constructor(name: keyof typeof Decoders.moduleBytes) {
    const module = remembered(compiled, name, () => new WebAssembly.Module(decoderLibraries().moduleBytes[name]()));
    const imports = { env: { emscripten_notify_memory_growth() {} } };
    this.call = new WebAssembly.Instance(module, imports).exports as typeof this.call;
  }

  /** A view that is good until the next call, which may move the memory. */
  bytes(address: number, length: number): Uint8Array {
    return new Uint8Array(this.call.memory.buffer, address, length);
  }

  /** Field `index` of a C structure of 32-bit fields. */
  field(structure: number, index: number): number {
    return new DataView(this.call.memory.buffer).getUint32(structure + 4 * index, true);
  }

  setField(structure: number, index: number, value: number): void {
    new DataView(this.call.memory.buffer).setUint32(structure + 4 * index, value, true);
  }
}
