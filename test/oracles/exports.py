"""Tiny random-weight Stable Diffusions, one for each family of export, and diffusers' results."""

import diffusers
import torch
from diffusers import AutoencoderKL, StableDiffusionPipeline, UNet2DConditionModel
from transformers import CLIPTextConfig, CLIPTextModel, CLIPTokenizer

from models.training.text import byte_pairs

from . import export_parts as parts
from .common import FIXTURES, normals, save, spots

ROOT = FIXTURES / "exports"
PROMPT, NEGATIVE, STEPS, GUIDANCE = "a forest at night!", "mist", 4, 3
HEIGHT, WIDTH = 64, 96
SCHEDULE = {
    "beta_start": 0.00085,
    "beta_end": 0.012,
    "beta_schedule": "scaled_linear",
    "steps_offset": 1,
    "clip_sample": False,
    "set_alpha_to_one": False,
}
SCHEDULERS = {
    "ddim": diffusers.DDIMScheduler,
    "dpm": diffusers.DPMSolverMultistepScheduler,
    "euler": diffusers.EulerDiscreteScheduler,
    "lcm": diffusers.LCMScheduler,
}
# Text encoder, denoiser, VAE encoder and decoder; pad token; changes to the schedule.
FAMILIES = {
    "sd15": ("int32 batch sample fp32", "<|endoftext|>", {}),
    "sd2": ("int64 scalar parameters fp32", "!", {"prediction_type": "v_prediction"}),
    "turbo": ("int32 single fp16 fp32", "!", {"timestep_spacing": "trailing"}),
    "fixed": ("int32 fixed sample fp32", "<|endoftext|>", {"timestep_spacing": "trailing"}),
    "lcm": ("int32 guided sample fp32", "<|endoftext|>", {"set_alpha_to_one": True}),
    "half": ("fp16 fp16 fp16 fp16", "<|endoftext|>", {"timestep_spacing": "leading"}),
}


def make_unet(**changes):
    return UNet2DConditionModel(
        sample_size=8,
        block_out_channels=(8, 8),
        down_block_types=("DownBlock2D", "DownBlock2D"),
        up_block_types=("UpBlock2D", "UpBlock2D"),
        layers_per_block=1,
        norm_num_groups=2,
        cross_attention_dim=8,
        attention_head_dim=2,
        **changes,
    ).eval()


def make_networks(vocabulary_size):
    torch.manual_seed(0)
    sizes = {"hidden_size": 8, "intermediate_size": 16, "num_attention_heads": 2}
    sizes |= {"bos_token_id": vocabulary_size - 2, "eos_token_id": vocabulary_size - 1}
    text = CLIPTextModel(CLIPTextConfig(vocab_size=vocabulary_size, num_hidden_layers=1, **sizes))
    vae = AutoencoderKL(
        block_out_channels=(4,) * 4,
        down_block_types=("DownEncoderBlock2D",) * 4,
        up_block_types=("UpDecoderBlock2D",) * 4,
        norm_num_groups=2,
    )
    linear, plain = make_unet(use_linear_projection=True), ["batch", "single", "fixed", "fp16"]
    unets = {"scalar": linear, "guided": make_unet(time_cond_proj_dim=16)}
    return text.eval(), vae.eval(), unets | dict.fromkeys(plain, make_unet())


def export(text, vae, unets):
    parts.text_encoder(ROOT / "text_encoder/int32", text)
    parts.text_encoder(ROOT / "text_encoder/int64", text, torch.int64)
    # PyTorch's fused attention does not export in half precision.
    text.set_attn_implementation("eager")
    parts.text_encoder(ROOT / "text_encoder/fp16", text, half=True)
    one, fixed = torch.ones(1), (2, 4, HEIGHT // 8, WIDTH // 8)
    for name, timestep, options in [
        ("batch", one, {"open_timestep": True, "data": "weights.pb"}),
        ("scalar", torch.tensor(1), {"data": "model.onnx_data"}),
        ("fixed", torch.ones(2, dtype=torch.int64), {"fixed": fixed}),
        ("single", one.long(), {}),
        ("guided", one, {}),
        ("fp16", one, {"open_timestep": True, "half": True}),
    ]:
        parts.unet(ROOT / "unet" / name, unets[name], timestep, **options)
    parts.vae_encoder(ROOT / "vae_encoder/sample", vae, "latent_sample")
    parts.vae_encoder(ROOT / "vae_encoder/parameters", vae, "latent_parameters")
    parts.vae_encoder(ROOT / "vae_encoder/fp16", vae, "latent_sample", half=True)
    parts.vae_decoder(ROOT / "vae_decoder/fp32", vae)
    parts.vae_decoder(ROOT / "vae_decoder/fp16", vae, half=True)


def results(pipeline, schedule):
    """Each sampler's latent. The last one is then decoded, encoded and inverted."""
    shape = (1, 4, HEIGHT // 8, WIDTH // 8)
    call = {"num_inference_steps": STEPS, "output_type": "latent", "height": HEIGHT, "width": WIDTH}
    fresh = iter(torch.tensor(normals(2, (STEPS, *shape))))
    diffusers.schedulers.scheduling_lcm.randn_tensor = lambda *_, **__: next(fresh)
    found = {}
    for name, kind in reversed(SCHEDULERS.items()):
        pipeline.scheduler = kind.from_config(schedule)
        guidance = {"negative_prompt": NEGATIVE, "guidance_scale": GUIDANCE}
        noise = torch.tensor(normals(1, shape))
        found[name] = pipeline(PROMPT, latents=noise, **guidance, **call).images
    picture = pipeline.vae.decode(found["ddim"] / 0.18215).sample
    found["encoded"] = pipeline.vae.encode(picture).latent_dist.mode() * 0.18215
    pipeline.scheduler = diffusers.DDIMInverseScheduler.from_config(schedule)
    found["inverted"] = pipeline("", latents=found["encoded"], guidance_scale=1, **call).images
    return {name: spots(values, 64) for name, values in found.items()}


@torch.no_grad()
def main():
    vocabulary, merges = byte_pairs()
    text, vae, unets = make_networks(len(vocabulary))
    export(text, vae, unets)
    families = {}
    for family, (names, pad, changes) in FAMILIES.items():
        keys = ["text_encoder", "unet", "vae_encoder", "vae_decoder"]
        chosen, schedule = dict(zip(keys, names.split(), strict=True)), SCHEDULE | changes
        tokenizer = CLIPTokenizer(
            vocab=vocabulary, merges=merges, pad_token=pad, model_max_length=77
        )
        scheduler = diffusers.DDIMScheduler.from_config(schedule)
        pipeline = StableDiffusionPipeline(
            vae, text, tokenizer, unets[chosen["unet"]], scheduler, None, None, None, False
        )
        pipeline.set_progress_bar_config(disable=True)
        wanted = results(pipeline, schedule)
        families[family] = {"parts": chosen, "pad": pad, "schedule": schedule, "wanted": wanted}
    generation = {"num_inference_steps": STEPS, "guidance_scale": GUIDANCE}
    generation |= {"negative_prompt": NEGATIVE, "height": HEIGHT, "width": WIDTH}
    save("exports", ["diffusers", "torch"], prompt=PROMPT, generation=generation, families=families)


if __name__ == "__main__":
    main()
