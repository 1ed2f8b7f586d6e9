"""A CLIP tokenizer and a small CLIP text encoder that turns prompts into the denoiser's codes."""

import logging
import random
import string

import torch
from tokenizers import models, pre_tokenizers
from torch.nn import functional
from transformers import CLIPTextConfig, CLIPTextModel, CLIPTokenizer

from .networks import TEXT_WIDTH
from .optimiser import Optimiser
from .scenes import SCENES
from .scenes.canvas import LIGHTS
from .vocabulary import LIGHT_WORDS, OPENINGS, SCENE_WORDS, all_words, join

_TRIGGERS = {
    w for words, _ in [*SCENE_WORDS.values(), *LIGHT_WORDS.values()] for w in words.split()
}
_FILLERS = [word for word in all_words() if word not in _TRIGGERS]


def byte_pairs() -> tuple[dict[str, int], list[tuple[str, str]]]:
    """A vocabulary and merges that make each known word one token. Other words fall into pieces."""
    alphabet = sorted(pre_tokenizers.ByteLevel.alphabet())
    tokens = alphabet + [letter + "</w>" for letter in alphabet]
    merges: list[tuple[str, str]] = []
    for word in all_words():
        while True:
            vocabulary = {token: index for index, token in enumerate(tokens)}
            pieces = models.BPE(vocabulary, merges, end_of_word_suffix="</w>").tokenize(word)
            if len(pieces) == 1:
                break
            merges.append((pieces[0].value, pieces[1].value))
            if "".join(merges[-1]) not in vocabulary:
                tokens.append("".join(merges[-1]))
    tokens += ["<|startoftext|>", "<|endoftext|>"]
    return {token: index for index, token in enumerate(tokens)}, merges


def make_tokenizer() -> CLIPTokenizer:
    vocabulary, merges = byte_pairs()
    return CLIPTokenizer(vocab=vocabulary, merges=merges, model_max_length=77)


def make_encoder(vocabulary_size: int) -> CLIPTextModel:
    config = CLIPTextConfig(
        vocab_size=vocabulary_size,
        hidden_size=TEXT_WIDTH,
        intermediate_size=4 * TEXT_WIDTH,
        num_hidden_layers=2,
        num_attention_heads=2,
        bos_token_id=vocabulary_size - 2,
        eos_token_id=vocabulary_size - 1,
        pad_token_id=vocabulary_size - 1,
        # Fused attention would leave float64 in the exported graph.
        attn_implementation="eager",
    )
    return CLIPTextModel(config)


def _example(rng: random.Random) -> tuple[str, list[float]]:
    """A prompt and its code. Words that name no scene and no light must change nothing."""
    code, parts = [0.0] * TEXT_WIDTH, []
    for names, table, offset, share in (
        (SCENES, SCENE_WORDS, 0, 0.9),
        (LIGHTS, LIGHT_WORDS, len(SCENES), 0.6),
    ):
        if rng.random() < share:
            index = rng.randrange(len(names))
            words, phrases = table[names[index]]
            parts.append(rng.choice([*words.split(), *phrases, *phrases]))
            code[offset + index] = 1.0
    for _ in range(rng.choice((0, 0, 0, 1, 2, 4, 9))):
        junk = "".join(rng.choices(string.ascii_lowercase + "aeiou,.1", k=rng.randint(1, 7)))
        parts.append(rng.choice((junk, rng.choice(_FILLERS))))
    if rng.random() < 0.5:
        rng.shuffle(parts)
    return join(rng.choice(OPENINGS), *parts), code


def train(steps: int) -> CLIPTextModel:
    torch.manual_seed(0)
    rng, tokenizer = random.Random(0), make_tokenizer()
    model = make_encoder(len(tokenizer))
    optimiser = Optimiser(model, 3e-3, steps, decay=0.8)
    for step in range(steps):
        prompts, codes = zip(*(_example(rng) for _ in range(48)), strict=True)
        tokens = tokenizer(
            list(prompts), padding="max_length", truncation=True, return_tensors="pt"
        )
        states = model(tokens.input_ids).last_hidden_state[:, -1]
        loss = functional.mse_loss(states, torch.tensor(codes))
        optimiser.step(loss, step)
        if step % 250 == 0 or step == steps - 1:
            logging.info("text encoder step %d: loss %.6f", step, loss.item())
    return model.eval()
