"""A model that latent watermarks run on. This one draws its noise as tiles: put your model here.

A pipeline of diffusers needs only this:

    from tidemark_diffusers import DiffusersModel

    MODELS = [DiffusersModel("FLUX", "black-forest-labs/FLUX.1-dev")]
"""

import zlib

import numpy as np

TILES, TILE_SIDE = 64, 4
CONTRAST = 32


class MyModel:
    name = "MyModel"
    noise_shape = (3, TILES, TILES)  # channels × height × width, with any number of channels
    image_size = (TILES * TILE_SIDE, TILES * TILE_SIDE)  # height and width

    # Return height × width × 3 RGB bytes, and draw nothing at random.
    def generate(self, noise: np.ndarray, prompt: str) -> np.ndarray:
        colour = np.random.default_rng(zlib.crc32(prompt.encode())).uniform(96, 160, 3)
        tiles = np.clip(np.round(colour + CONTRAST * noise.transpose(1, 2, 0)), 0, 255)
        return tiles.astype(np.uint8).repeat(TILE_SIDE, axis=0).repeat(TILE_SIDE, axis=1)

    # Return the noise that the picture came from. Tidemark first brings it to image_size.
    def invert(self, image: np.ndarray) -> np.ndarray:
        tiles = image.reshape(TILES, TILE_SIDE, TILES, TILE_SIDE, 3).mean(axis=(1, 3))
        return (tiles - tiles.mean(axis=(0, 1))).transpose(2, 0, 1) / CONTRAST


MODELS = [MyModel()]
