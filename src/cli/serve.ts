// `guardzone serve`: runs the service until it is told to stop.
import type { ServiceOptions } from '../options.ts';
import { createService } from '../service.ts';

/** Resolves when the service has stopped. A second signal is left to end the process at once. */
export async function serve(options: Partial<ServiceOptions>): Promise<void> {
  // A log reader that has gone away is no reason to stop.
  process.stdout.on('error', () => {});
  const service = await createService(options);
  try {
    const stopAsked = new Promise<NodeJS.Signals>((resolve) => {
      process.once('SIGTERM', resolve).once('SIGINT', resolve);
    });
    await service.listen();
    service.app.log.info({ signal: await stopAsked }, 'Guardzone is shutting down');
  } finally {
    await service.close();
  }
}
