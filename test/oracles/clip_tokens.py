"""Token ids by transformers' CLIP tokenizer, with the part of OpenAI's vocabulary they need."""

import gzip
import json
from importlib.metadata import distribution

from tokenizers import pre_tokenizers
from transformers import CLIPTokenizer

from .common import FIXTURES, save

PROMPTS = [
    "",
    "A photo of an astronaut riding a horse on Mars!",
    "  it's   the DOG'S 1234th café, isn't it?! ",
    "naïve 猫 🙂 (masterpiece:1.2), 8k\tuhd\n<|endoftext|> wow!!",
    "a forest, " * 40,
]


def full_vocabulary():
    """CLIP's ids follow from its list of merges, which open_clip ships (MIT licence)."""
    path = distribution("open_clip_torch").locate_file("open_clip/bpe_simple_vocab_16e6.txt.gz")
    lines = gzip.decompress(path.read_bytes()).decode().split("\n")[1:48895]
    merges = [tuple(line.split()) for line in lines]
    alphabet = sorted(pre_tokenizers.ByteLevel.alphabet())
    tokens = [*alphabet, *(each + "</w>" for each in alphabet), *map("".join, merges)]
    tokens += ["<|startoftext|>", "<|endoftext|>"]
    return {token: index for index, token in enumerate(tokens)}, merges


def write_tokenizer(folder, vocabulary, merges):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "vocab.json").write_text(json.dumps(vocabulary))
    (folder / "merges.txt").write_text("\n".join(["#version: 0.2", *map(" ".join, merges)]) + "\n")


def encode(vocabulary, merges, pad, prompts):
    tokenizer = CLIPTokenizer(vocab=vocabulary, merges=merges, pad_token=pad)
    return tokenizer(prompts, padding="max_length", max_length=77, truncation=True).input_ids


if __name__ == "__main__":
    vocabulary, merges = full_vocabulary()
    ids = {pad: encode(vocabulary, merges, pad, PROMPTS) for pad in ("<|endoftext|>", "!")}
    backend = CLIPTokenizer(vocab=vocabulary, merges=merges).backend_tokenizer
    pieces = backend.pre_tokenizer.pre_tokenize_str(" ".join(PROMPTS).lower())
    text = " ".join(f"{word}</w>" for word, _ in pieces)
    kept = {t: i for t, i in vocabulary.items() if i < 512 or i > 49405 or t in text}
    usable = [pair for pair in merges if all(t in kept for t in (*pair, "".join(pair)))]
    write_tokenizer(FIXTURES / "clip/tokenizer", kept, usable)
    save("clip_tokens", ["transformers", "open_clip_torch"], prompts=PROMPTS, ids=ids)
