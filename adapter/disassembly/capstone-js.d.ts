declare module '@alexaltea/capstone-js' {
  interface Engine {
    close(): void;
    option(option: number, value: number): void;
    /** Calls back for each instruction until that returns false. */
    disasm_iter(
      bytes: Uint8Array,
      address: bigint,
      callback: (instruction: { size: number; mnemonic: string; op_str: string }) => boolean,
    ): number;
  }

  type Library = Record<`${'ARCH' | 'MODE' | 'OPT'}_${string}`, number> & {
    Capstone: new (architecture: number, mode: number) => Engine;
  };

  export default function start(options: { wasmBinary: Uint8Array }): Promise<Library>;
}

declare module '@alexaltea/capstone-js/dist/capstone.wasm' {
  const fileName: string;
  export default fileName;
}
