import { UserError } from '../../base/errors';
import type { BoardControls, BoardInput, BoardRequests } from '../../targets/board';
import type { LiveTarget } from '../../targets/live-target';
import type { Target } from '../../targets/target';
import type { AdapterState } from '../adapter-state';
import type { Handlers } from '../connection';

export function boardRequests(state: AdapterState): Handlers {
  const board = (): BoardControls => {
    const { target }: { target: Target & Pick<LiveTarget, 'board'> } = state.view.anyTime;
    if (!target.board) throw new UserError('Only the MSP430 simulator has a board to show.');
    return target.board;
  };
  return {
    'corescope/board'({ seconds }: BoardRequests['corescope/board']['arguments']) {
      if (!(seconds > 0)) throw new UserError('"seconds" must be a positive number.');
      return board().state(seconds);
    },

    'corescope/boardInput'(input: BoardInput) {
      board().apply(input);
      if (state.view.control?.isStopped) state.view.noteChange();
    },
  };
}
