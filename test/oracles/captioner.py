"""Random-weight ViT-GPT2 and BERT for transformers.js, and what PyTorch makes with them."""

import shutil

import tokenizers
import torch
import transformers
from torch.nn import functional

from .common import save
from .networks import BILINEAR, FRAMES, PHOTO, ROOT, SMALL, export, prepared

WORDS = ["a", "the", "of", "red", "old", "tall", "forest", "beach"]
WORDS += ["house", "dog", "sky", "in", "at", "night", "sea"]
SIDE, HEADS, HEAD_WIDTH, END = 32, 2, 4, len(WORDS)


def write_tokenizer(folder, tokenizer, **special):
    wrapped = transformers.PreTrainedTokenizerFast(tokenizer_object=tokenizer, **special)
    wrapped.save_pretrained(ROOT / folder)
    return wrapped


def decode(network, ids, states, key, value, use_cache):
    """One graph for the first token and the later ones, as in a merged export."""
    cache = transformers.EncoderDecoderCache(
        transformers.DynamicCache(), transformers.DynamicCache()
    )
    cache.self_attention_cache.update(key, value, 0)
    seen = torch.onnx.operators.shape_as_tensor(key)[2]
    out = network(
        ids,
        past_key_values=cache,
        position_ids=seen.view(1, 1),
        attention_mask=torch.zeros(1, 1, 1, 1),
        encoder_hidden_states=states,
    )
    layer = cache.self_attention_cache.layers[0]
    return out.logits + 0 * use_cache.float(), layer.keys, layer.values


def captioner():
    folder, ends = "seal-captioner", {"bos_token_id": END, "eos_token_id": END}
    vocabulary = {f"Ġ{word}": i for i, word in enumerate(WORDS)} | {"<|endoftext|>": END}
    pieces = tokenizers.Tokenizer(tokenizers.models.BPE(vocabulary, []))
    pieces.pre_tokenizer = tokenizers.pre_tokenizers.ByteLevel()
    pieces.decoder = tokenizers.decoders.ByteLevel()
    tokenizer = write_tokenizer(folder, pieces, eos_token="<|endoftext|>")
    config = transformers.VisionEncoderDecoderConfig.from_encoder_decoder_configs(
        transformers.ViTConfig(image_size=SIDE, patch_size=8, initializer_range=0.5, **SMALL),
        transformers.GPT2Config(
            vocab_size=END + 1,
            n_positions=32,
            n_embd=HEADS * HEAD_WIDTH,
            n_layer=1,
            n_head=HEADS,
            initializer_range=1.0,
            tie_word_embeddings=False,
            **ends,
        ),
        decoder_start_token_id=END,
        pad_token_id=END,
        attn_implementation="eager",
        **ends,
    )
    model = transformers.VisionEncoderDecoderModel(config).eval()
    config.save_pretrained(ROOT / folder)
    model.generation_config.save_pretrained(ROOT / folder)
    transformers.ViTImageProcessor(size=SIDE).save_pretrained(ROOT / folder)
    pictures = [
        prepared(image.resize((SIDE, SIDE), BILINEAR), (0.5,) * 3, (0.5,) * 3)
        for image in (PHOTO, FRAMES[0])
    ]
    export(
        f"{folder}/onnx/encoder_model_quantized.onnx",
        model.encoder,
        lambda network, pixels: network(pixels)[0],
        {"pixel_values": pictures[0]},
        ["last_hidden_state"],
    )
    past = {
        f"past_key_values.0.{part}": torch.zeros(1, HEADS, 3, HEAD_WIDTH)
        for part in ("key", "value")
    }
    inputs = {
        "input_ids": torch.tensor([[END]]),
        "encoder_hidden_states": model.encoder(pictures[0])[0],
        **past,
        "use_cache_branch": torch.tensor([True]),
    }
    export(
        f"{folder}/onnx/decoder_model_merged_quantized.onnx",
        model.decoder,
        decode,
        inputs,
        ["logits", "present.0.key", "present.0.value"],
        {name: {0: "batch_size", 2: "past_sequence_length"} for name in past},
    )
    ids = [model.generate(each, do_sample=False, max_new_tokens=20)[0] for each in pictures]
    return [tokenizer.decode(each, skip_special_tokens=True).strip() for each in ids]


def sentence_encoder(captions):
    folder, special = "seal-sentence-encoder", ["[UNK]", "[CLS]", "[SEP]", "[PAD]"]
    vocabulary = {word: i for i, word in enumerate(special + WORDS)}
    pieces = tokenizers.implementations.BertWordPieceTokenizer(vocabulary)
    tokenizer = write_tokenizer(folder, pieces._tokenizer, pad_token="[PAD]")
    config = transformers.BertConfig(
        vocab_size=len(vocabulary), max_position_embeddings=32, initializer_range=0.5, **SMALL
    )
    model = transformers.BertModel(config, add_pooling_layer=False).eval()
    config.save_pretrained(ROOT / folder)
    ids = [tokenizer(caption, return_tensors="pt").input_ids for caption in captions]
    inputs = {"input_ids": ids[0], "attention_mask": 0 * ids[0] + 1, "token_type_ids": 0 * ids[0]}
    export(
        f"{folder}/onnx/model_quantized.onnx",
        model,
        lambda network, words, mask, kinds: network(words, mask[:, None, None] > 0, kinds)[0],
        inputs,
        ["last_hidden_state"],
        {name: {1: "sequence_length"} for name in inputs},
    )
    return [functional.normalize(model(each)[0].mean(1))[0].tolist() for each in ids]


if __name__ == "__main__":
    torch.manual_seed(0)
    for old in ROOT.glob("seal-*"):
        shutil.rmtree(old)
    with torch.no_grad():
        captions = captioner()
        meanings = sentence_encoder(captions)
    save("captioner", ["torch", "transformers"], captions=captions, meanings=meanings)
