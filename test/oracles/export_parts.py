"""Writes diffusers' networks as ONNX files with the quirks of the public exports."""

import torch

from models.export.parts import write


def text_encoder(folder, network, ids=torch.int32, **options):
    inputs = {"input_ids": torch.zeros(1, 77, dtype=ids)}
    axes = {"input_ids": ["batch", "sequence"]}
    write(folder, network, lambda n, x: n(x)[0], inputs, "last_hidden_state", axes, **options)


def unet(folder, network, timestep, fixed=None, open_timestep=False, **options):
    """`fixed` is a latent shape for a graph with no open dimension."""
    sample = torch.randn(fixed or (1, 4, 16, 16))
    states = torch.randn(len(sample), 77, network.config.cross_attention_dim)
    inputs = {"sample": sample, "timestep": timestep, "encoder_hidden_states": states}
    axes = {
        "sample": ["batch", "channels", "height", "width"],
        "encoder_hidden_states": ["batch", "sequence"],
    }
    if open_timestep:
        axes["timestep"] = ["batch"]
    if width := network.config.time_cond_proj_dim:
        inputs["timestep_cond"], axes["timestep_cond"] = torch.randn(1, width), ["batch"]

    def call(n, x, t, h, condition=None):
        return n(x, t, h, timestep_cond=condition, return_dict=False)[0]

    write(folder, network, call, inputs, "out_sample", {} if fixed else axes, **options)


def vae_encoder(folder, network, output, **options):
    def call(n, x):
        distribution = n.encode(x, return_dict=False)[0]
        if output == "latent_parameters":
            return distribution.parameters
        return distribution.mean + distribution.std * torch.randn_like(distribution.mean)

    axes = {"sample": ["batch", "channels", "height", "width"]}
    write(folder, network, call, {"sample": torch.randn(1, 3, 64, 64)}, output, axes, **options)


def vae_decoder(folder, network, **options):
    inputs = {"latent_sample": torch.randn(1, 4, 8, 8)}
    axes = {"latent_sample": ["batch", "channels", "height", "width"]}
    write(folder, network, lambda n, x: n.decode(x)[0], inputs, "sample", axes, **options)
