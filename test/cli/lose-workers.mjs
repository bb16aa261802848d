// Loaded ahead of the command: SIGUSR2 ends the threads that run jobs, as a crash would. They have the large stacks.
const workers = [];
process.on('worker', (worker) => workers.push(worker));
process.on('SIGUSR2', () => {
  for (const worker of workers.splice(0)) if (worker.resourceLimits.stackSizeMb > 4) worker.terminate();
});
