"""The surrogate attack by timm, scikit-learn and autograd, with WAVES's loss and steps."""

import numpy as np
import timm
import torch
from sklearn.neighbors import NearestCentroid
from torch.nn import functional

from .common import pattern, save, spots

WIDTH, HEIGHT, SIDE = 96, 80, 64
EPSILON, STEP_SIZE, STEPS = 8, 0.25, 3
MEAN = torch.tensor([0.485, 0.456, 0.406]).view(3, 1, 1)
DEVIATION = torch.tensor([0.229, 0.224, 0.225]).view(3, 1, 1)

network = timm.create_model(
    "resnet18.a1_in1k", pretrained=True, features_only=True, out_indices=[1]
)
network.eval().double().requires_grad_(False)


def picture(variant):
    pixels = torch.from_numpy(pattern(WIDTH, HEIGHT, variant))
    return pixels.permute(2, 0, 1)[None].double() / 255


def features(x):
    x = functional.interpolate(x, (SIDE, SIDE), mode="bilinear", antialias=True)
    return network((x - MEAN) / DEVIATION)[0].flatten()


# Variants 1 to 3 stand for marked pictures, and 4 to 6 for unmarked ones.
examples = np.stack([features(picture(variant)).numpy() for variant in range(1, 7)])
unmarked, marked = torch.from_numpy(NearestCentroid().fit(examples, [1, 1, 1, 0, 0, 0]).centroids_)


def logits(x):
    """For unmarked and marked."""
    found = features(x)
    return torch.stack([-(found - centre).square().sum() / 2 for centre in (unmarked, marked)])


def decision(x):
    return logits(x).diff()[0]


def gradient(loss, x):
    x = x.clone().requires_grad_()
    return torch.autograd.grad(loss(x), x)[0]


def loss_of_unmarked(x):
    """The temperature keeps the softmax from rounding to 0 and 1, and changes no sign."""
    return functional.cross_entropy(logits(x)[None] / 1000, torch.tensor([0]))


def attack(x):
    """Starts from the draws of seed 7."""
    reach = EPSILON / 255
    draws = torch.from_numpy(np.random.RandomState(7).random_sample(x.shape))
    moved = (x + reach * (2 * draws - 1)).clamp(0, 1)
    for _ in range(STEPS):
        moved = moved - STEP_SIZE * reach * gradient(loss_of_unmarked, moved).sign()
        moved = (x + (moved - x).clamp(-reach, reach)).clamp(0, 1)
    return (255 * moved[0].permute(1, 2, 0)).round()


victim = picture(1)
save(
    "surrogate",
    ["torch", "timm", "scikit-learn"],
    features=spots(features(victim)),
    decisions=[float(decision(picture(variant))) for variant in range(7)],
    gradient=spots(gradient(decision, victim)),
    attacked=spots(attack(victim)),
)
