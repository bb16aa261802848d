const POLL_MS = 1500;

/** For `useLoaded`: nothing in the Overview ever stops changing. */
export const everyPoll = (): number => POLL_MS;
