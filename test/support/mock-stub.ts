import { once } from 'node:events';
import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads';

/** Starts a mock stub's file on a thread of its own, because the engine blocks while it waits for a reply. */
export async function startStub(file, options = {}) {
  const { port1, port2: log } = new MessageChannel();
  const worker = new Worker(file, { workerData: { ...options, log }, transferList: [log], execArgv: [] });
  const [port] = await once(worker, 'message');
  worker.unref();
  return {
    remote: `127.0.0.1:${port}`,
    stop: () => worker.terminate(),
    /** What the stub has received since this was last called. */
    packets() {
      const packets = [];
      for (let next = receiveMessageOnPort(port1); next; next = receiveMessageOnPort(port1)) packets.push(next.message);
      return packets;
    },
  };
}
