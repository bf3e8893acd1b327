import * as glue from 'gecko-profiler-demangle/index_bg.js';
import wasmFile from 'gecko-profiler-demangle/index_bg.wasm';
import { readAsset } from '../../base/bundled';

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: { __wbindgen_start(): void } };
};

const code = readAsset(wasmFile);

// The package expects a bundler to link its WebAssembly module.
function instantiate(): void {
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(code), { './index_bg.js': glue });
  glue.__wbg_set_wasm(exports);
  exports.__wbindgen_start();
}

instantiate();

export function demangle(name: string): string {
  try {
    return glue.demangle_any(name);
  } catch {
    // A trap, such as a stack overflow on a hostile name, leaves the module's memory in no known state.
    instantiate();
    return name;
  }
}
