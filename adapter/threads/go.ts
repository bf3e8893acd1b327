import type { Runtime } from './runtime';

export const GOROUTINES: Runtime = {
  keeps: 'Goroutines',
  isIn: ({ modules }) => modules.all.some((module) => module.isGo),
  open(target, reporter) {
    const { Goroutines } = require('./go/goroutines') as typeof import('./go/goroutines');
    const [module] = target.modules.all.filter((each) => each.isGo);
    return new Goroutines(module, target, reporter);
  },
};
