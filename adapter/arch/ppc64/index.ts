import { defineCpu } from '../common/define-cpu';
import { faults64, powerAspects } from '../ppc-common/aspects';
import { linkage } from './linkage';

/** Big-endian, with ELFv1 or ELFv2. */
export const ppc64 = defineCpu({ name: 'ppc64', wordSize: 8, byteOrder: 'big' }, (model) => ({
  ...powerAspects(model),
  faults: faults64,
  linkage,
}));
