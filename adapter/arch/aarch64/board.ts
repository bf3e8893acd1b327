import type { BoardRules } from '../board';

const SVE_QUADWORD = 128;

export const boardRules: BoardRules = {
  qemu: 'qemu-system-aarch64',
  // These are the longest lengths, within which firmware chooses by `ZCR_ELx` and `SMCR_ELx`.
  cpuFor: (_program, chosen = 'max', { vectorLength, streamingVectorLength }) =>
    [
      chosen,
      ...(vectorLength ? [`sve-max-vq=${vectorLength / SVE_QUADWORD}`] : []),
      ...(streamingVectorLength ? [`sme${streamingVectorLength}=on`] : []),
    ].join(),
};
