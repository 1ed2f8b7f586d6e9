import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { zlibSync } from 'fflate';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { LIMITS } from '../../../src/core/limits.ts';
import { readDeclarations } from '../../../src/core/metadata/declarations.ts';
import { noMetadata } from '../../../src/core/metadata/metadata.ts';
import { encodeFile } from '../../../src/core/metadata/write.ts';
import { nodePlatform } from '../../../src/platform/node/index.ts';
import { fileNamed, GENERATED, ORACLE, xmpWith } from '../../support/metadata.ts';
import { pattern } from '../../support/pattern.ts';

const platform = nodePlatform();
const read = (bytes) => readDeclarations(bytes, platform);
const fileWith = (parts, format = 'png') =>
  encodeFile(pattern(12, 8), format, { ...noMetadata(), ...parts }, platform.codecs);

const fetch = vi.fn(() => Promise.reject(new Error('offline')));
beforeEach(() => {
  fetch.mockClear();
  vi.stubGlobal('fetch', fetch);
});
afterEach(() => void vi.unstubAllGlobals());

test.each([
  ['jpg', xmpWith(`i:DigitalSourceType="${GENERATED}"`)],
  ['png', xmpWith('', `<i:DigitalSourceType> ${GENERATED} </i:DigitalSourceType>`)],
  ['webp', xmpWith('', `<i:DigitalSourceType rdf:resource="${GENERATED}"/>`)],
])('the source type in the XMP of a %s file is given as it is spelt', async (format, xmp) => {
  expect(await read(await fileWith({ xmp }, format))).toEqual({
    declared: GENERATED,
    source_types: [{ value: GENERATED, place: 'XMP' }],
  });
});

test('a file that only mentions a source type declares none, and loads no reader', async () => {
  const file = await fileWith({
    xmp: xmpWith(`t:title="${GENERATED}"`),
    texts: [['prompt', 'a fox']],
  });
  const readManifestStore = vi.fn();
  expect(await readDeclarations(file, { readManifestStore })).toEqual({ declared: null });
  expect(readManifestStore).not.toHaveBeenCalled();
});

test.each(Object.keys(ORACLE.files).filter((name) => /^[A-Z]/.test(name)))(
  "%s has a generator's settings",
  async (file) => {
    const [name] = file.split('.');
    const settings =
      name === 'AUTOMATIC1111' ? ORACLE.settings : expect.stringContaining('"seed": 1');
    expect(await read(fileNamed(file))).toEqual({ declared: null, generator: { name, settings } });
  },
);

test.each(['signed.jpg', 'signed.webp', 'signed-twice.png'])(
  '%s is intact, and nothing is fetched',
  async (name) => {
    const found = await read(fileNamed(name));
    expect(found).toMatchObject({
      declared: GENERATED,
      source_types: [{ place: 'Content Credentials' }],
      content_credentials: {
        signature: 'intact',
        signer: 'Tidemark tests',
        software: 'Test generator',
      },
    });
    expect(found.content_credentials.problems).toBeUndefined();
    expect(fetch).not.toHaveBeenCalled();
  },
);

test('a changed picture or manifest is not intact', async () => {
  const picture = fileNamed('signed.jpg');
  picture[picture.length - 10] ^= 1;
  expect((await read(picture)).content_credentials).toMatchObject({
    signature: 'invalid',
    problems: ['assertion.dataHash.mismatch'],
  });
  const manifest = fileNamed('signed.jpg');
  manifest.write('Best', manifest.indexOf('Test generator'));
  expect((await read(manifest)).content_credentials.signature).toBe('invalid');
  manifest.fill(0, 200, 900);
  expect((await read(manifest)).content_credentials.signature).toBe('unreadable');
});

test('a remote manifest is named, and the reader is set not to fetch it', async () => {
  const address = 'https://manifest.invalid/a.c2pa';
  const file = await fileWith(
    {
      xmp: xmpWith('t:provenance="ADDRESS"')
        .replace(/\bt(?=[:=])/g, 'dcterms')
        .replace('ADDRESS', address),
    },
    'jpg',
  );
  expect((await read(file)).content_credentials).toEqual({ signature: 'remote', address });
  await expect(platform.readManifestStore(file, 'image/jpeg')).rejects.toThrow(/Remote/);
  expect(fetch).not.toHaveBeenCalled();

  // With its defaults, the same reader does ask.
  const library = await import('@contentauth/c2pa-wasm');
  const wasm = createRequire(import.meta.url).resolve('@contentauth/c2pa-wasm/c2pa.wasm');
  library.initSync({ module: readFileSync(wasm) });
  await expect(library.WasmReader.fromBytes('image/jpeg', file)).rejects.toThrow();
  expect(fetch).toHaveBeenCalled();
});

test("a stranger's text is cut, and cannot steer a terminal", async () => {
  const text = `\x1b[2J\u202eSteps: 1, ${'a'.repeat(10_000)}`;
  const { settings } = (await read(await fileWith({ texts: [['parameters', text]] }))).generator;
  expect(settings).toMatch(/^␛\[2J\uFFFDSteps: 1, a+…$/);
  expect(settings).toHaveLength(LIMITS.declaredLength + 1);
});

test('metadata that is too large, too deep or defines entities is named as unread', async () => {
  const packed = zlibSync(new Uint8Array(LIMITS.metadataBytes + 1), { level: 1 });
  const data = Buffer.concat([Buffer.from('parameters\0\0'), packed]);
  expect(await read(await fileWith({ colourChunks: [{ name: 'zTXt', data }] }))).toEqual({
    declared: null,
    unread_metadata: ['text'],
  });
  const entity = `<!DOCTYPE x [<!ENTITY e "${GENERATED}">]>${xmpWith('i:DigitalSourceType="&e;"')}`;
  for (const xmp of [entity, '<a>'.repeat(100_000)])
    expect(await read(await fileWith({ xmp }))).toEqual({
      declared: null,
      unread_metadata: ['XMP data'],
    });
});
