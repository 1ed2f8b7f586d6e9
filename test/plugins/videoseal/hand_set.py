"""A small network of videoseal's own classes that carries 256 bits, with weights set in code.

Each bit is the sign of a 2×2 checker in a tile of 32×32 pixels. Every signal travels beside its
negative, so layer norms only scale it, and a ReLU loses nothing.
"""

import torch

CARD = {
    "args": {
        "nbits": 256,
        "hidden_size_multiplier": 1,
        "img_size_proc": 128,
        "attenuation": "jnd_1_1",
        "scaling_w": 2.0,
        "scaling_i": 1.0,
        "videoseal_chunk_size": 32,
        "videoseal_step_size": 4,
    },
    "embedder": {
        "model": "unet_yuv",
        "params": {
            "msg_processor": {},
            "unet": {
                "in_channels": 1,
                "out_channels": 1,
                "z_channels": 2,
                "z_channels_mults": [1, 1, 4, 16, 64, 1],
                "num_blocks": 0,
                "activation": "relu",
                "normalization": "batch",
                "upsampling_type": "pixelshuffle",
            },
        },
    },
    "extractor": {
        "model": "convnext",
        "params": {
            "encoder": {"depths": [0, 0, 0, 0], "dims": [8, 32, 128, 512]},
            "pixel_decoder": {"embed_dim": 512, "upscale_stages": []},
        },
    },
}
CHECKER = torch.tensor([[1.0, -1.0], [-1.0, 1.0]])


def both_signs(weight, dim=0):
    return torch.cat([weight, -weight], dim)


def set_embedder(unet):
    for weight in unet.parameters():
        weight.zero_()
    table = unet.msg_processor.msg_embeddings.weight
    table[0::2], table[1::2] = -torch.eye(256), torch.eye(256)
    # The first step reads the message, which follows two channels of the picture.
    steps = [torch.cat([torch.zeros(256, 2), torch.eye(256)], 1)]
    steps += [both_signs(torch.eye(count), 1) for count in (64, 16, 4)]
    steps += [both_signs(CHECKER.view(4, 1), 1)]
    for block, step in zip(unet.ups, steps, strict=True):
        conv, norm, *_ = block.up.upsample_block
        conv.weight[:, : step.shape[1], 0, 0] = both_signs(step)
        norm.weight.fill_(1)
        block.conv.res_conv.weight[:, :, 0, 0] = torch.eye(block.conv.res_conv.in_channels)
    unet.outc.weight[0, :, 0, 0] = torch.tensor([3.0, -3.0])


def set_detector(detector):
    (stem, _), *later = detector.convnext.downsample_layers
    stem.weight[:] = both_signs(torch.kron(torch.eye(4).view(4, 1, 2, 2), CHECKER))
    stem.bias.zero_()
    for (_, conv), count in zip(later, (4, 16, 64), strict=True):
        conv.weight[:] = both_signs(both_signs(torch.eye(4 * count).view(-1, count, 2, 2), 1))
        conv.bias.zero_()
    detector.pixel_decoder.linear.weight[1:] = both_signs(torch.eye(256), 1)
    detector.pixel_decoder.linear.bias.zero_()


@torch.no_grad()
def set_weights(network):
    set_embedder(network.embedder.unet)
    set_detector(network.detector)
    return network
