"""The papers' statistics in NumPy, on Tidemark's keys, and torchvision's rotation.

The formulas are those of the authors' code: showlab/RingID and thomas11809/SFWMark.
"""

import hashlib
import json

import numpy as np
import torch
from PIL import Image
from torchvision.transforms import RandomRotation
from torchvision.transforms.functional import rotate

from .common import normals, pattern, save

SHAPE = (4, 64, 64)


def spectrum(planes):
    return np.fft.fftshift(np.fft.fft2(planes), axes=(-2, -1))


def stream(seed, sample, purpose):
    """Tidemark's `randomFor`."""
    text = json.dumps([seed, sample, purpose], separators=(",", ":"))
    words = np.frombuffer(hashlib.sha256(text.encode()).digest(), ">u4")
    return np.random.RandomState(words.astype(np.uint32))


def rounded_rings(count=14):
    """Each bin's ring, or −1: the commonest label under a spoke that turns on a grid of 65."""
    tags = np.array([(200 - 4 * ring) * (-1) ** ring for ring in range(count)])
    spoke = torch.zeros(1, 65, 65)
    spoke[0, 32, 32 : 32 + count] = torch.tensor(tags)
    turns = np.stack([rotate(spoke, degrees)[0, :64, :64] for degrees in range(360)])
    order = np.argsort(tags)
    hits = np.stack([(turns == tags[ring]).sum(0) for ring in order])
    return np.where(hits.max(0) > 0, order[hits.argmax(0)], -1)


def ring_id_keys(rings, ring_channels, noise_channels, count=10, seed=999_999):
    codes = stream(seed, 0, "RingID codes")
    shift = (-1) ** np.indices((64, 64)).sum(0)
    for user in range(count):
        key = np.zeros(SHAPE, complex)
        for channel in ring_channels:
            for ring in range(3, 14):
                key[channel] += (rings == ring) * shift * np.linspace(-64, 64, 4)[codes.randint(4)]
        draws = stream(seed, user, "RingID noise")
        for channel in noise_channels:
            key[channel] = spectrum(draws.randn(64, 64)) * (rings >= 3)
        yield key


def ring_id(rings, ring_channels, noise_channels, damaged):
    """User 6's noise with one channel replaced, against every key."""
    keys = list(ring_id_keys(rings, ring_channels, noise_channels))
    mask = rings >= 3
    found = spectrum(normals(1, SHAPE))
    for channel in ring_channels + noise_channels:
        found[channel][mask] = keys[6][channel][mask]
    found += 0.3 * spectrum(normals(2, SHAPE))
    found[damaged] = spectrum(normals(3, SHAPE))[damaged]
    gaps = [np.abs(found - key)[:, mask].mean(1) for key in keys]
    pooled = [gap[ring_channels + noise_channels].mean() for gap in gaps]
    better = [min(gap[ring_channels].mean(), *gap[noise_channels]) for gap in gaps]
    return {
        "config": {
            "ring_watermark_channel": ring_channels,
            "heter_watermark_channel": noise_channels,
        },
        "damaged": damaged,
        "distances": [min(pooled), min(better)],
        "identities": [int(np.argmin(pooled)), int(np.argmin(better))],
    }


def hstr(rings, damaged):
    """The key is what marking wrote, so the distance is that of the damage alone."""
    rows, columns = np.indices((44, 44)) - 22
    masks = {3: rows**2 + columns**2 <= 14**2, 0: rings[10:54, 10:54] >= 3}
    damage = 0.3 * normals(2, SHAPE)
    damage[damaged] *= 4
    gaps = [np.abs(spectrum(damage[c, 10:54, 10:54]))[mask] for c, mask in masks.items()]
    distances = [np.concatenate(gaps).mean(), min(gap.mean() for gap in gaps)]
    return {"damaged": damaged, "distances": [float(each) for each in distances]}


def rotation(angle):
    turned = RandomRotation((angle, angle))(Image.fromarray(pattern(512, 512)))
    return {"angle": angle, "sha256": hashlib.sha256(turned.tobytes()).hexdigest()}


if __name__ == "__main__":
    labels = rounded_rings()
    save(
        "published_scores",
        ["numpy", "torchvision"],
        ring_id=[
            ring_id(labels, [3], [0], 0),
            ring_id(labels, [3], [0], 3),
            ring_id(labels, [2, 3], [0, 1], 0),
            ring_id(labels, [2, 3], [0, 1], 3),
        ],
        hstr=[hstr(labels, 0), hstr(labels, 3)],
        rotation=[rotation(15), rotation(75)],
    )
