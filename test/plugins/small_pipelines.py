"""Small pipelines of diffusers' real classes, with random weights."""

from pathlib import Path
from types import SimpleNamespace

import diffusers
import torch
import transformers
from torch.nn.functional import pixel_shuffle, pixel_unshuffle

TOKENIZER = Path(__file__).parents[2] / "models/pocket/tokenizer"
# Twelve channels hold a 2×2 cell of RGB, so that a lossless autoencoder can stand in.
CHANNELS = 12
TEXT = 16
SIZE = {"height": 48, "width": 64}
FRAMES = 9


def tokenizer():
    return transformers.CLIPTokenizer.from_pretrained(TOKENIZER)


def clip(kind, width=TEXT // 2):
    config = transformers.CLIPTextConfig(
        vocab_size=len(tokenizer()),
        hidden_size=width,
        projection_dim=width,
        intermediate_size=16,
        num_attention_heads=2,
        num_hidden_layers=2,
        bos_token_id=0,
        eos_token_id=2,
    )
    return kind(config).eval()


def t5(config, model):
    sizes = {"d_model": TEXT, "d_kv": 8, "d_ff": 16, "num_layers": 1, "num_heads": 2}
    return model(config(vocab_size=len(tokenizer()), **sizes)).eval()


def autoencoder(**options):
    return diffusers.AutoencoderKL(
        block_out_channels=[8, 8],
        down_block_types=["DownEncoderBlock2D"] * 2,
        up_block_types=["UpDecoderBlock2D"] * 2,
        latent_channels=CHANNELS,
        norm_num_groups=2,
        mid_block_add_attention=False,
        **options,
    )


def sd3():
    return diffusers.StableDiffusion3Pipeline(
        transformer=diffusers.SD3Transformer2DModel(
            sample_size=32,
            in_channels=CHANNELS,
            out_channels=CHANNELS,
            num_layers=2,
            attention_head_dim=8,
            num_attention_heads=2,
            joint_attention_dim=TEXT,
            caption_projection_dim=16,
            pooled_projection_dim=TEXT,
            pos_embed_max_size=32,
        ),
        scheduler=diffusers.FlowMatchEulerDiscreteScheduler(shift=3),
        vae=autoencoder(scaling_factor=1.5305, shift_factor=0.0609),
        text_encoder=clip(transformers.CLIPTextModelWithProjection),
        text_encoder_2=clip(transformers.CLIPTextModelWithProjection),
        text_encoder_3=None,
        tokenizer=tokenizer(),
        tokenizer_2=tokenizer(),
        tokenizer_3=None,
    )


def flux(guidance_embeds=True):
    return diffusers.FluxPipeline(
        transformer=diffusers.FluxTransformer2DModel(
            in_channels=4 * CHANNELS,
            num_layers=1,
            num_single_layers=1,
            attention_head_dim=16,
            num_attention_heads=2,
            joint_attention_dim=TEXT,
            pooled_projection_dim=TEXT // 2,
            guidance_embeds=guidance_embeds,
            axes_dims_rope=[4, 6, 6],
        ),
        scheduler=diffusers.FlowMatchEulerDiscreteScheduler(use_dynamic_shifting=True),
        vae=autoencoder(scaling_factor=0.3611, shift_factor=0.1159),
        text_encoder=clip(transformers.CLIPTextModel),
        text_encoder_2=t5(transformers.T5Config, transformers.T5EncoderModel),
        tokenizer=tokenizer(),
        tokenizer_2=tokenizer(),
    )


def wan(unipc=True, experts=1):
    """The published models have UniPC, and Wan 2.2 has two denoisers."""
    transformer, second = (
        diffusers.WanTransformer3DModel(
            num_attention_heads=2,
            attention_head_dim=12,
            in_channels=CHANNELS,
            out_channels=CHANNELS,
            text_dim=TEXT,
            freq_dim=16,
            ffn_dim=16,
            num_layers=1,
            rope_max_seq_len=32,
        )
        for _ in range(2)
    )
    flow = {"prediction_type": "flow_prediction", "use_flow_sigmas": True, "flow_shift": 3}
    return diffusers.WanPipeline(
        transformer=transformer,
        **({"transformer_2": second, "boundary_ratio": 0.7} if experts == 2 else {}),
        scheduler=(
            diffusers.UniPCMultistepScheduler(**flow)
            if unipc
            else diffusers.FlowMatchEulerDiscreteScheduler(shift=3)
        ),
        vae=diffusers.AutoencoderKLWan(
            base_dim=3,
            z_dim=CHANNELS,
            dim_mult=[1, 1, 1, 1],
            num_res_blocks=1,
            latents_mean=torch.linspace(-0.5, 0.5, CHANNELS).tolist(),
            latents_std=torch.linspace(0.8, 1.4, CHANNELS).tolist(),
        ),
        text_encoder=t5(transformers.UMT5Config, transformers.UMT5EncoderModel),
        tokenizer=tokenizer(),
    )


def sdxl():
    return diffusers.StableDiffusionXLPipeline(
        unet=diffusers.UNet2DConditionModel(
            in_channels=CHANNELS,
            out_channels=CHANNELS,
            sample_size=16,
            block_out_channels=[8, 8],
            down_block_types=["DownBlock2D", "CrossAttnDownBlock2D"],
            up_block_types=["CrossAttnUpBlock2D", "UpBlock2D"],
            layers_per_block=1,
            norm_num_groups=2,
            attention_head_dim=2,
            cross_attention_dim=TEXT,
            addition_embed_type="text_time",
            addition_time_embed_dim=4,
            projection_class_embeddings_input_dim=6 * 4 + TEXT // 2,
        ),
        scheduler=diffusers.DDIMScheduler(clip_sample=False, prediction_type="v_prediction"),
        vae=autoencoder(scaling_factor=0.13025),
        text_encoder=clip(transformers.CLIPTextModel),
        text_encoder_2=clip(transformers.CLIPTextModelWithProjection),
        tokenizer=tokenizer(),
        tokenizer_2=tokenizer(),
        add_watermarker=False,
    )


def seeded(build, **options):
    torch.manual_seed(0)
    pipeline = build(**options)
    pipeline.set_progress_bar_config(disable=True)
    return pipeline


def with_lossless_autoencoder(pipeline, gain):
    """A random autoencoder forgets its latent. This one rearranges it, and divides by `gain`."""
    is_video = isinstance(pipeline, diffusers.WanPipeline)

    def decode(latent, **_):
        if not is_video:
            return (pixel_shuffle(latent, 2) / gain,)
        frames = pixel_shuffle(latent.transpose(1, 2), 2).transpose(1, 2) / gain
        larger = frames.repeat_interleave(4, -1).repeat_interleave(4, -2)
        return (larger.repeat_interleave(4, 2)[:, :, 3:],)

    def encode(pixels):
        if is_video:
            frames = pixels[:, :, ::4, ::4, ::4].transpose(1, 2)
            latent = pixel_unshuffle(frames, 2).transpose(1, 2)
        else:
            latent = pixel_unshuffle(pixels, 2)
        return SimpleNamespace(latent_dist=SimpleNamespace(mode=lambda: gain * latent))

    pipeline.vae.decode, pipeline.vae.encode = decode, encode
    return pipeline
