// The requests of the array view.
import type { AdapterState } from '../adapter-state';
import type { Handlers } from '../connection';
import type { CustomRequests } from '../messages';
import type { OpenArrays } from '../views/arrays';

type Arguments<Command extends keyof CustomRequests> = CustomRequests[Command]['arguments'];

export function arrayRequests(state: AdapterState): Handlers {
  let open: OpenArrays | undefined;
  const arrays = async () => {
    const { OpenArrays } = await import('../views/arrays');
    open ??= new OpenArrays(state.view);
    return open;
  };
  return {
    'corescope/array': async (args: Arguments<'corescope/array'>) => (await arrays()).describe(args),
    'corescope/arrayElements': async (args: Arguments<'corescope/arrayElements'>) => (await arrays()).elements(args),
    'corescope/arrayScan': async (args: Arguments<'corescope/arrayScan'>) => (await arrays()).scan(args),
  };
}
