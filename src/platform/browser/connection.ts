/** Whether files may be fetched that the user has not asked for. It serves the page and its service worker. */

interface Connection {
  saveData?: boolean;
  type?: string;
  effectiveType?: string;
}

const connection = (): Connection | undefined =>
  (navigator as { connection?: Connection }).connection;

/** Whether the browser says that data is to be saved, or that the connection is cellular or slow. */
export function isMetered(): boolean {
  const { saveData, type, effectiveType = '4g' } = connection() ?? {};
  return Boolean(saveData) || /cellular|bluetooth|wimax/.test(type ?? '') || effectiveType !== '4g';
}

/** Where the browser does not name the connection, a phone or tablet may well be on a cellular one. */
export function mayFetchAhead(): boolean {
  const isNamed = /wifi|ethernet/.test(connection()?.type ?? '');
  return !isMetered() && (isNamed || !matchMedia('(pointer: coarse)').matches);
}
