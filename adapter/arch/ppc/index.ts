import { UserError } from '../../base/errors';
import { defineCpu } from '../common/define-cpu';
import { powerAspects } from '../ppc-common/aspects';

export const ppc = defineCpu({ name: 'ppc', wordSize: 4, byteOrder: 'big' }, (model, file) => {
  if (file?.header.byteOrder === 'little') {
    throw new UserError(`${file.name} is for little-endian 32-bit PowerPC, which Corescope does not support.`);
  }
  return { ...powerAspects(model), faults: () => (require('./faults') as typeof import('./faults')).faultRules };
});
