import { UserError } from '../../base/errors';
import { peripheralsOf } from '../../peripherals/sources';
import type { AdapterState } from '../adapter-state';
import type { Handlers } from '../connection';
import type { CustomRequests } from '../messages';

type Listing = CustomRequests['corescope/peripherals'];

function checked(path: unknown): string[] {
  if (Array.isArray(path) && path.every((name) => typeof name === 'string')) return path;
  throw new UserError('"path" must be a list of names.');
}

export function peripheralRequests(state: AdapterState): Handlers {
  const views = () => import('../views/peripherals');
  const peripherals = () => peripheralsOf(state.view.stopped.target);
  return {
    async 'corescope/peripherals'({ path }: Listing['arguments']): Promise<Listing['body']> {
      // To wait here would hold up the requests for the stack and the variables.
      if (state.view.anyTime.svdFile?.isLoading) return { rows: [], isLoading: true };
      return { rows: (await views()).memberRows(peripherals(), checked(path)) };
    },

    async 'corescope/readPeripheral'({ path }: CustomRequests['corescope/readPeripheral']['arguments']) {
      return (await views()).requestedRow(peripherals(), checked(path));
    },

    async 'corescope/peripheralNames'() {
      return (await views()).registerNames(peripherals());
    },
  };
}
