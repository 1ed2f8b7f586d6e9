import { readText } from '../networks/model-files.ts';
import type { DatasetMethod } from './dataset.ts';

export const pocketPrompts: DatasetMethod = {
  name: 'pocket-prompts',
  title: 'Pocket prompts',
  summary: "1,280 prompts in the pocket model's words. Any 32 in a row cover every scene.",
  citation: 'Part of Tidemark',
  async load({ count }, platform) {
    const text = await readText(platform.bundled('pocket'), 'prompts.txt');
    return { prompts: text.trim().split('\n').slice(0, count) };
  },
};
