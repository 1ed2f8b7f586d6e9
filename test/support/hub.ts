import { createHash } from 'node:crypto';
import { createReadStream, existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';

const COMMIT = 'c0ffee'.padEnd(40, '0');
const CORS = {
  'Access-Control-Allow-Origin': '*',
  'Access-Control-Allow-Headers': 'authorization, range',
  'Access-Control-Expose-Headers': 'etag, content-range, retry-after',
};

export async function listen(handler) {
  const server = createServer((request, response) => {
    for (const [name, value] of Object.entries(CORS)) response.setHeader(name, value);
    if (request.method === 'OPTIONS') response.end();
    else
      handler(
        request,
        response,
        decodeURIComponent(new URL(request.url, 'http://localhost').pathname),
      );
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const close = () => (server.closeAllConnections(), server.close());
  return { url: `http://127.0.0.1:${server.address().port}`, close };
}

const sha256Of = (file) => createHash('sha256').update(readFileSync(file)).digest('hex');

function listing(folder, namesOnly) {
  const paths = readdirSync(folder, { recursive: true }).filter((path) =>
    statSync(join(folder, path)).isFile(),
  );
  const siblings = paths.map((path) => {
    if (namesOnly) return { rfilename: path };
    const { size } = statSync(join(folder, path));
    const lfs = /\.(json|txt)$/.test(path)
      ? undefined
      : { size, sha256: sha256Of(join(folder, path)) };
    return { rfilename: path, size, lfs };
  });
  return JSON.stringify({ sha: COMMIT, siblings });
}

/**
 * A stand-in for the Hub, in which `anyone/NAME` is the folder `root/NAME`. Files redirect to a second
 * origin. `faults[ending]` lists what the next requests for a path meet: a status, or drop, stall,
 * garble or no-range. `listingFaults` holds the next answers to a listing, as `{ status, headers, body }`.
 * `listings` may be false, or 'names' for no sizes and hashes. With `commit`, a redirect has the Hub's headers.
 */
export async function startHub(root) {
  const hub = {
    faults: {},
    listingFaults: [],
    requests: [],
    hubRequests: [],
    token: undefined,
    listings: true,
    commit: undefined,
  };

  const storage = await listen((request, response, path) => {
    const fault = Object.entries(hub.faults)
      .find(([ending]) => path.endsWith(ending))?.[1]
      .shift();
    hub.requests.push({
      path,
      range: request.headers.range,
      authorization: request.headers.authorization,
    });
    if (typeof fault === 'number')
      return response.writeHead(fault, fault === 429 ? { 'Retry-After': '0.05' } : {}).end();
    const file = join(root, path);
    if (!existsSync(file)) return response.writeHead(404).end();
    const { size, mtimeMs } = statSync(file);
    const asked = fault === 'no-range' ? undefined : request.headers.range;
    const [start = 0, end = size - 1] = asked?.match(/\d+/g).map(Number) ?? [];
    const range = asked ? { 'Content-Range': `bytes ${start}-${end}/${size}` } : {};
    response.writeHead(asked ? 206 : 200, {
      'Content-Length': end + 1 - start,
      ETag: `"${mtimeMs}"`,
      ...range,
    });
    if (fault === 'garble') return response.end(readFileSync(file).subarray(start).reverse());
    if (fault !== 'drop' && fault !== 'stall')
      return createReadStream(file, { start, end, highWaterMark: 2 ** 20 }).pipe(response);
    response.write(readFileSync(file).subarray(start, (start + size) >> 1));
    if (fault === 'drop') setTimeout(() => response.destroy(), 300);
  });

  const front = await listen((request, response, path) => {
    hub.hubRequests.push(`${request.method} ${path}`);
    if (hub.token && request.headers.authorization !== `Bearer ${hub.token}`)
      return response.writeHead(401).end();
    const [, listed] = /^\/api\/\w+\/[^/]+\/([^/]+)\/revision\//.exec(path) ?? [];
    if (listed && hub.listingFaults.length > 0) {
      const { status = 200, headers, body } = hub.listingFaults.shift();
      return response.writeHead(status, headers).end(body);
    }
    if (listed && hub.listings)
      return existsSync(join(root, listed))
        ? response.end(listing(join(root, listed), hub.listings === 'names'))
        : response.writeHead(401).end();
    const [, name, file] = /\/([^/]+)\/resolve\/[^/]+\/(.+)$/.exec(path) ?? [];
    if (!name || !existsSync(join(root, name, file))) return response.writeHead(404).end();
    const metadata = hub.commit && {
      'X-Repo-Commit': hub.commit,
      'X-Linked-Size': statSync(join(root, name, file)).size,
      'X-Linked-ETag': `"${sha256Of(join(root, name, file))}"`,
    };
    response.writeHead(302, { Location: `${storage.url}/${name}/${file}`, ...metadata }).end();
  });

  return Object.assign(hub, {
    url: front.url,
    storageUrl: storage.url,
    close: () => [front, storage].forEach(({ close }) => close()),
  });
}
