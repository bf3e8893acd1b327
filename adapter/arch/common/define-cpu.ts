import type { DataModel } from '../../binary/integers';
import type { ElfFile } from '../../elf/elf-file';
import type { Architecture, CpuDefinition } from '../architecture';

type Aspects = Omit<Architecture, 'name' | keyof DataModel>;

/** Makes a CPU whose variants differ in byte order, if at all. Its own `byteOrder` is the one to use without a file. */
export function defineCpu(
  { name, wordSize, byteOrder }: Pick<CpuDefinition, 'name'> & DataModel,
  aspects: (model: DataModel, file?: ElfFile) => Aspects,
): CpuDefinition {
  return {
    name,
    architecture(file) {
      const model = { wordSize, byteOrder: file?.header.byteOrder ?? byteOrder };
      return { name, ...model, ...aspects(model, file) };
    },
  };
}
