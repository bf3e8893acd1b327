import start from '@alexaltea/capstone-js';
import wasmFile from '@alexaltea/capstone-js/dist/capstone.wasm';
import type { CapstoneDecoder, DecodedInstruction, Decoder } from '../arch/instructions';
import { readAsset } from '../base/bundled';

/** Starts Capstone, and returns the function that makes decoders. */
export async function startCapstone(): Promise<(settings: CapstoneDecoder) => Decoder> {
  const library = await start({ wasmBinary: readAsset(wasmFile) });
  const decoderIn = (modes: readonly string[], settings: CapstoneDecoder): Decoder => {
    const mode = modes.reduce((all, name) => all | library[`MODE_${name}`], 0);
    const open = () => {
      const opened = new library.Capstone(library[`ARCH_${settings.architecture}`], mode);
      if (settings.syntax) opened.option(library.OPT_SYNTAX, library[`OPT_SYNTAX_${settings.syntax}`]);
      return opened;
    };
    let engine = open();
    let expected: bigint | undefined;
    return (bytes, address) => {
      // An engine carries the conditions of a Thumb IT block over to whatever it decodes next.
      if (address !== expected) {
        engine.close();
        engine = open();
      }
      let decoded: DecodedInstruction | undefined;
      engine.disasm_iter(bytes, address, ({ size, mnemonic, op_str }) => {
        decoded = { size, text: `${mnemonic} ${op_str}`.trim().replace(/\s+/g, ' ') };
        return false;
      });
      expected = address + BigInt(decoded?.size ?? 1);
      return decoded && settings.complete(decoded, address);
    };
  };
  return (settings) => {
    const [first, other] = [settings.modes, settings.otherModes].map((modes) => modes && decoderIn(modes, settings));
    return (bytes, address) => first?.(bytes, address) ?? other?.(bytes, address);
  };
}
