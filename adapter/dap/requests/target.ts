// Requests about the target as a whole.
import { resolve } from 'node:path';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { UserError } from '../../base/errors';
import type { AdapterState } from '../adapter-state';
import type { Handlers } from '../connection';
import type { CustomRequests } from '../messages';
import { fullModule } from '../modules';

export function targetRequests(state: AdapterState): Handlers {
  return {
    modules({ startModule = 0, moduleCount }: DebugProtocol.ModulesArguments): DebugProtocol.ModulesResponse['body'] {
      const { all } = state.view.anyTime.target.modules;
      const modules = all
        .slice(startModule, startModule + (moduleCount || Infinity))
        .map((module) => fullModule(state.view, module));
      return { modules, totalModules: all.length };
    },

    async 'corescope/registers'({ threadId, frameId }: CustomRequests['corescope/registers']['arguments']) {
      const { registerSnapshot } = await import('../views/registers');
      const { view } = state;
      const key = frameId === undefined ? { threadId, level: 0 } : view.references.frameKey(frameId);
      const signal = view.pause?.threadId === key.threadId ? view.pause.signal : undefined;
      return registerSnapshot(view.stopped.target, key.threadId, view.frameAt(key), view.control !== undefined, signal);
    },

    'corescope/mapSource'({ from, to }: CustomRequests['corescope/mapSource']['arguments']) {
      const { view } = state;
      if (typeof from !== 'string' || typeof to !== 'string') throw new UserError('"from" and "to" must be paths.');
      view.stopped.sources.addMapping(from, resolve(to));
      view.places.clear();
      view.control?.resolveBreakpoints();
      view.client.invalidate('stacks');
    },

    async 'corescope/showFrame'({ threadId, level }: CustomRequests['corescope/showFrame']['arguments']) {
      const { showFrame } = await import('../show-frame');
      showFrame(state.view, threadId, level);
    },

    async 'corescope/saveCore'({ path }: CustomRequests['corescope/saveCore']['arguments']) {
      const { saveCore } = await import('../../targets/core/save-core');
      const { userSetsFor } = await import('../../targets/core/core-with-sets');
      const { stopped, pause } = state.view;
      const { target, configuration, reporter } = stopped;
      const userSets = userSetsFor(configuration.regsets ?? [], target.architecture, reporter);
      saveCore(target, resolve(path), { reporter, userSets, threadId: pause?.threadId, signal: pause?.signal });
    },
  };
}
