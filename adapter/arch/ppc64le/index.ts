import { defineCpu } from '../common/define-cpu';
import { faults64, powerAspects } from '../ppc-common/aspects';

export const ppc64le = defineCpu({ name: 'ppc64le', wordSize: 8, byteOrder: 'little' }, (model) => ({
  ...powerAspects(model),
  faults: faults64,
}));
