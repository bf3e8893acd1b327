import type { ExceptionFilter } from '../live-target';
import type * as FaultStops from './fault-stops';

const faultStops = () => require('./fault-stops') as typeof FaultStops;

/** `isScarce`: each breakpoint may take one of a real CPU's few comparators. */
export function faultFilter(isScarce: boolean): ExceptionFilter {
  return {
    id: 'cpu_fault',
    label: 'Firmware: on fault',
    isDefault: true,
    addresses: (target) => faultStops().faultAddresses(target, isScarce),
    describe: (target, registers) => faultStops().describeFault(target, registers),
  };
}
