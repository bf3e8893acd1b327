// Ends a process that keeps the adapter waiting, since the adapter cannot put a time limit on a blocking read.
import { workerData } from 'node:worker_threads';
import { type SilenceWatch, Word } from './silence-watch';

const { words, group, patience } = workerData as SilenceWatch;

for (let seen = 0; Atomics.wait(words, Word.isOver, 0, patience) === 'timed-out';) {
  const progress = Atomics.load(words, Word.progress);
  if (progress === seen && progress % 2 !== 0) {
    Atomics.store(words, Word.isOver, 1);
    process.kill(-group, 'SIGKILL');
  }
  seen = progress;
}
