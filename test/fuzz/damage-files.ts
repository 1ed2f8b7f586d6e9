// Feeds damaged files to the parsers that are our own, and prints what each did.
// Usage: node --max-old-space-size=512 --import tsx test/fuzz/damage-files.ts ROUNDS [SEED]

import { readFileSync } from 'node:fs';
import { deflateSync, inflateSync, unzipSync, zipSync } from 'fflate';
import { AnswerReader, encodeRequest } from '../../src/plugin-loader/python-messages.ts';
import { TidemarkError } from '../../src/core/errors.ts';
import { hashBytes } from '../../src/core/formats/hash.ts';
import { readTensors } from '../../src/core/formats/tensor-files.ts';
import { checkWholeClip, isClipFile } from '../../src/core/media/containers.ts';
import { Random } from '../../src/core/random/random.ts';
import { readRows } from '../../src/datasets/files.ts';
import { readExperimentFile } from '../../src/evaluation/experiment/experiment-file.ts';
import { readBundle } from '../../src/evaluation/runs/bundle.ts';
import { readScoreFile, readScores } from '../../src/evaluation/runs/score-table.ts';
import { runFromScores } from '../../src/evaluation/runs/table-run.ts';
import { blobFile } from '../../src/lab/files.ts';
import { readLink } from '../../src/lab/link.ts';
import { editGraph } from '../../src/networks/onnx/edit.ts';
import { readGraph } from '../../src/networks/onnx/graph.ts';
import { narrowDoubles } from '../../src/networks/onnx/narrow-doubles.ts';
import { removeNoise } from '../../src/networks/onnx/remove-noise.ts';
import { readHeader } from '../../src/networks/safetensors/header.ts';
import { checkedDetection, checkedImage } from '../../src/plugins/answers.ts';

const [rounds, seed = 0] = process.argv.slice(2).map(Number);
const random = new Random(seed);
const below = (count) => Math.floor(random.uniform() * count);
const anyOf = (items) => items[below(items.length)];

const TOKENS = [...',;\t\n"\\{}[]:#- \0', 'null', '-1', '1e999', '4294967296', '__proto__', '""'];
const VALUES = [
  'null',
  '[]',
  '{}',
  '""',
  '-1',
  '0.5',
  '1e12',
  'true',
  '[null]',
  '"constructor"',
  '"n/a"',
];
const splice = (bytes, at, cut, ...put) =>
  Buffer.concat([bytes.subarray(0, at), ...put, bytes.subarray(at + cut)]);
const CHANGES = [
  (bytes, at) => splice(bytes, at, 1, Buffer.of(below(256))),
  (bytes, at) => splice(bytes, at, 4, Buffer.alloc(4, anyOf([0, 0x7f, 0xff]))),
  (bytes, at) => splice(bytes, at, below(2), Buffer.from(anyOf(TOKENS))),
  (bytes, at) => splice(bytes, at, below(20)),
  (bytes, at) => bytes.subarray(0, at),
  (bytes, at) => splice(bytes, at, 0, ...Array(below(2000)).fill(bytes.subarray(at, at + 3))),
  // Another value in place of one in JSON, which leaves the syntax whole.
  (bytes) => {
    const values = [
      ...bytes.toString('latin1').matchAll(/(?<=": ?)([\w.-]+|"[^"]*"|\[[^[\]]*\])/g),
    ];
    const { index = 0, 0: old = '' } = anyOf(values) ?? {};
    return splice(bytes, index, old.length, Buffer.from(anyOf(VALUES)));
  },
];

function mutate(given) {
  let bytes = Buffer.from(given);
  for (let count = 1 + below(3); count > 0; count--)
    bytes = anyOf(CHANGES)(bytes, below(anyOf([bytes.length, Math.min(bytes.length, 200)])));
  return bytes;
}

/** Half of the time, one file inside an archive is damaged and the archive is not. */
function mutateFile(bytes) {
  if (bytes[0] !== 0x50 || bytes[1] !== 0x4b || below(2)) return mutate(bytes);
  const files = unzipSync(bytes);
  const name = anyOf(Object.keys(files).filter((each) => /(samples\.jsonl|\.xml)$/.test(each)));
  return zipSync({ ...files, [name]: mutate(files[name]) }, { level: 0 });
}

function mutateLink(link) {
  if (below(4) === 0) return mutate(link);
  const content = mutate(inflateSync(Buffer.from(String(link).split('.')[2], 'base64url')));
  const packed = Buffer.from(deflateSync(content)).toString('base64url');
  return `1.${hashBytes(content).slice(0, 8)}.${packed}`;
}

const read = (...paths) => paths.map((path) => [path, readFileSync(`test/fixtures/${path}`)]);
const saved = (kind) =>
  Object.entries(JSON.parse(readFileSync('test/fixtures/saved-files.json', 'utf8'))[kind]).map(
    ([name, text]) => [name, Buffer.from(text, 'base64')],
  );
const fileOf = (bytes) => blobFile(new Blob([bytes]));

const TARGETS = {
  scores: {
    samples: [...saved('score_files'), ...read('stored/v1/scores.csv')],
    async parse(bytes, name) {
      const { text } = await readScoreFile(bytes, name);
      readScores(text);
      runFromScores(text);
    },
  },
  prompts: {
    samples: saved('prompt_files'),
    parse: (bytes, name) => readRows(fileOf(bytes), name, 9),
  },
  experiments: {
    samples: [
      ...read('stored/v1/experiment.json'),
      ['a.yaml', 'version: 1\nwatermarks: [GS]\nattacks:\n  a: &a\n    - name: Flip\n  b: *a\n'],
    ],
    parse: (bytes, name) => readExperimentFile(name, { openFile: async () => fileOf(bytes) }),
  },
  safetensors: { samples: read('key.safetensors'), parse: (bytes) => readHeader(fileOf(bytes)) },
  keys: { samples: read('key.safetensors', 'gt_patch.npy'), parse: readTensors },
  onnx: {
    samples: read('exports/vae_encoder/sample/model.onnx'),
    parse: (bytes) => readGraph(bytes) && editGraph(bytes, [removeNoise, narrowDoubles]),
  },
  links: {
    samples: read('stored/v1/link.txt'),
    change: mutateLink,
    parse: (link) => readLink(String(link)),
  },
  zip: { samples: read('stored/v1/run.zip'), parse: readBundle },
  clips: { samples: saved('clips'), parse: (bytes) => isClipFile(bytes) && checkWholeClip(bytes) },
  bridge: {
    samples: [
      ['', encodeRequest({ value: { score: 1.5, p_value: 0.5, bits: [1, 0], rule: 'a' } })],
      ['', encodeRequest({ image: [2, 2] }, new Uint8Array(12))],
    ],
    parse(bytes) {
      const [reader, cut] = [new AnswerReader(), below(bytes.length)];
      const answer = reader.take(bytes.subarray(0, cut)) ?? reader.take(bytes.subarray(cut));
      const [height, width] = answer?.header.image ?? [];
      if (height) checkedImage({ width, height, data: answer.bytes });
      else if (answer) checkedDetection(answer.header.value);
    },
  },
};

const outcomes = {};
for (const [target, { samples, parse, change = mutateFile }] of Object.entries(TARGETS)) {
  const outcome = (outcomes[target] = { read: 0, refused: 0, slowest_ms: 0, crashes: [] });
  for (const [name, sample] of samples) await parse(Buffer.from(sample), name);
  for (let round = 0; round < rounds; round++) {
    const [name, sample] = anyOf(samples);
    const input = change(Buffer.from(sample));
    const start = performance.now();
    try {
      await parse(input, name);
      outcome.read++;
    } catch (error) {
      const crash = `${name}: ${String(error.stack).split('\n', 2).join('')}`;
      if (error instanceof TidemarkError) outcome.refused++;
      else if (!outcome.crashes.includes(crash)) outcome.crashes.push(crash);
    }
    outcome.slowest_ms = Math.max(outcome.slowest_ms, Math.round(performance.now() - start));
  }
}
// On Linux, maxRSS starts from that of the process that started this one.
const peakKb =
  process.platform === 'linux'
    ? Number(/VmHWM:\s+(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1])
    : process.resourceUsage().maxRSS;
console.log(JSON.stringify({ outcomes, peak_mb: peakKb / 1024 }, null, 1));
