// Launch configurations for the examples that .vscodeignore lets into the package. `root` is the extension's folder.
import { join } from 'node:path';
import { DEBUG_TYPE } from './sessions';

function sample(name: string, folder: string) {
  return { type: DEBUG_TYPE, request: 'launch', name, sourceMap: { '/build/src': folder } };
}

export function sampleCore(root: string) {
  const folder = join(root, 'examples/sve-core');
  return { ...sample('Sample core', folder), coreFile: join(folder, 'saxpy.core'), program: join(folder, 'saxpy') };
}

export function sampleFirmware(root: string) {
  const folder = join(root, 'examples/msp430');
  const program = join(folder, 'blink.elf');
  return { ...sample('Sample firmware', folder), simulator: 'msp430', device: 'msp430g2553', program, stopAt: 'main' };
}
