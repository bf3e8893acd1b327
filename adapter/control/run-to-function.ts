import { UserError } from '../base/errors';
import { functionSites } from '../symbols/breakpoint-sites';
import type { Driver } from './driver';
import type { Pause } from './halt';

/** The plan for the launch key `stopAt`. */
export async function runToFunction(driver: Driver, threadId: number, name: string): Promise<Pause> {
  const to = functionSites(driver.target.modules, name).map(({ address }) => address);
  if (to.length === 0)
    throw new UserError(`"stopAt" names ${name}, but the program has no such function. It is stopped at its start.`);
  if (!to.includes(driver.place(threadId).pc)) await driver.run(threadId, { to });
  return { reason: 'entry', threadId };
}
