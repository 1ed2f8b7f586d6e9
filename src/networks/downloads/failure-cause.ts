/** Why a request got no answer, as far as Node or a browser lets on. */

const PROBE_MS = 5000;
/** A browser sends its report of a blocked answer a moment after the request fails. */
const REPORT_MS = 300;

/** What browsers have and Node lacks. */
interface BrowserScope {
  location?: { origin: string };
  navigator?: { onLine?: boolean };
  ReportingObserver?: new (
    hear: (reports: { body?: { toJSON(): { blockedURL?: string } } }[]) => void,
    options: { types: string[] },
  ) => { observe(): void; disconnect(): void };
}

/**
 * A request that asks for no access succeeds whenever the server answers. In an isolated page it fails
 * even so, but then Chromium reports that it blocked an answer.
 */
async function serverAnswers(url: string, { ReportingObserver }: BrowserScope): Promise<boolean> {
  let wasBlocked = false;
  const observer =
    ReportingObserver &&
    new ReportingObserver(
      (reports) => {
        // Chromium shows the fields of such a report only as JSON.
        wasBlocked ||= reports.some(({ body }) => body?.toJSON().blockedURL === url);
      },
      { types: ['coep'] },
    );
  observer?.observe();
  const options = {
    method: 'HEAD',
    mode: 'no-cors',
    credentials: 'omit',
    referrerPolicy: 'no-referrer',
    cache: 'no-store',
    signal: AbortSignal.timeout(PROBE_MS),
  } as const;
  try {
    await fetch(url, options);
    return true;
  } catch {
    await new Promise((resolve) => setTimeout(resolve, REPORT_MS));
    return wasBlocked;
  } finally {
    observer?.disconnect();
  }
}

async function causeInBrowser(url: string, scope: BrowserScope): Promise<string | undefined> {
  const { host, origin } = new URL(url);
  if (scope.navigator?.onLine === false) return 'This device is offline.';
  if (!scope.location || scope.location.origin === origin) return undefined;
  if (await serverAnswers(url, scope))
    return `${host} answers, but without the CORS header that lets this page read it. Have the server send "Access-Control-Allow-Origin: *", or download the files and import their folder.`;
  return `The browser does not say why. Open the address in a tab: if that fails, it is mistyped or the connection is down; if it works, ${host} lacks CORS headers, or needs https.`;
}

/** `code` is Node's name for the failure. Browsers give none. */
export async function failureCause(url: string, code?: string): Promise<string | undefined> {
  const { host, hostname } = new URL(url);
  if (code === undefined) return causeInBrowser(url, globalThis as BrowserScope);
  if (code === 'ENOTFOUND' || code === 'EAI_AGAIN')
    return `No server called ${hostname} was found. Check its spelling, and that you are online.`;
  if (code === 'ECONNREFUSED')
    return `Nothing listens at ${host}. Check the address and its port, and that the server runs.`;
  if (code === 'ERR_SSL_WRONG_VERSION_NUMBER')
    return `${host} does not speak https. Check the port, or write http://.`;
  if (/CERT|UNABLE_TO_VERIFY/.test(code))
    return `The certificate of ${host} is not trusted. If a proxy of yours signs it, name the proxy's certificate in NODE_EXTRA_CA_CERTS.`;
  return undefined;
}
