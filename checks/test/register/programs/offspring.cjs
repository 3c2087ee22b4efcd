// Prints whether a worker thread and a child process have our TLS, and which of a cluster's workers resume a session.
const { fork } = require('node:child_process');
const cluster = require('node:cluster');
const tls = require('node:tls');
const { isMainThread, parentPort, Worker } = require('node:worker_threads');
const { files, host, once, print, text } = require('./scene.cjs');

const isOurs = () => tls.connect === require('@anycurve/tls/compat').connect;

async function visitCluster() {
  const workers = [cluster.fork(), cluster.fork()];
  const [[{ port }]] = await Promise.all(workers.map((worker) => once(worker, 'listening')));
  const answers = [];
  let session;
  while (new Set(answers.map(({ id }) => id)).size < workers.length) {
    const socket = tls.connect({ host, port, ca: files('server').ca, session });
    answers.push(JSON.parse(await text(socket.on('session', (ticket) => (session = ticket)))));
  }
  cluster.disconnect();
  return [answers[0], answers.at(-1)].map(({ isOurs, isResumed }) => ({ isOurs, isResumed }));
}

async function main() {
  const [thread] = await once(new Worker(__filename), 'message');
  const [child] = await once(fork(__filename), 'message');
  print({ thread, child, cluster: await visitCluster() });
}

if (!isMainThread) {
  parentPort.postMessage(isOurs());
} else if (cluster.isWorker) {
  const answer = (socket) => ({ id: cluster.worker.id, isOurs: isOurs(), isResumed: socket.isSessionReused() });
  tls.createServer(files('server'), (socket) => socket.end(JSON.stringify(answer(socket)))).listen(0, host);
} else if (process.send) {
  process.send(isOurs());
} else {
  main();
}
