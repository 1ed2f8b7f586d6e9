"""VIF and FSIM by piq, LPIPS by lpips, and the arithmetic of FID, KID and IS by torch-fidelity."""

import lpips
import numpy as np
import onnx
import piq
import scipy
import torch
from torch_fidelity.metric_isc import isc_features_to_metric
from torch_fidelity.metric_kid import kernel_mmd

from .common import normals, pattern, save

SIZES = [(64, 48), (131, 97), (400, 390)]


def tensor(image):
    return torch.tensor(image).permute(2, 0, 1)[None].double() / 255


def lpips_network():
    """The package's code on our weights. The published values of a test check the weights."""
    network = lpips.LPIPS(net="alex", pretrained=False, pnet_rand=True, verbose=False)
    stored = onnx.load("models/metrics/lpips.onnx").graph.initializer
    weights = {each.name: torch.tensor(onnx.numpy_helper.to_array(each)) for each in stored}
    layers = [each for each in network.net.modules() if isinstance(each, torch.nn.Conv2d)]
    for index, layer in enumerate(layers):
        layer.load_state_dict({key: weights[f"layers.{index}.{key}"] for key in ("weight", "bias")})
    for index, linear in enumerate(network.lins):
        linear.model[-1].weight.copy_(weights[f"gains.{index}"] ** 2)
    return lambda a, b: network(a.float(), b.float(), normalize=True).item()


def pair_case(size, distance):
    image, reference = tensor(pattern(*size, 1)), tensor(pattern(*size))
    found = {"VIF": piq.vif_p(image, reference).item(), "FSIM": piq.fsim(image, reference).item()}
    return {"size": size, "LPIPS": distance(image, reference), **found}


def set_case(first, second, width):
    a = normals(1, (first, width)).astype(float)
    b = (normals(2, (second, width)) * 1.5 + 0.25).astype(float)
    one, two = np.cov(a.T), np.cov(b.T)
    root = np.sqrt(scipy.linalg.eigvals(one @ two).real.clip(0)).sum()
    fid = np.square(a.mean(0) - b.mean(0)).sum() + np.trace(one + two) - 2 * root
    kid = kernel_mmd(a, b) if first == second else None
    splits = min(10, max(1, first // 10))
    score = isc_features_to_metric(torch.tensor(a), splits, shuffle=False)["inception_score_mean"]
    return {"shape": [first, second, width], "fid": fid, "kid": kid, "is": score}


if __name__ == "__main__":
    with torch.no_grad():
        distance = lpips_network()
        three = [tensor(pattern(64, 48, variant)) for variant in range(3)]
        save(
            "quality",
            ["piq", "lpips", "torch-fidelity", "scipy"],
            pairs=[pair_case(size, distance) for size in SIZES],
            diversity=np.mean([distance(three[i], three[i - 1]) for i in range(3)]),
            sets=[
                set_case(*each) for each in [(5, 5, 64), (30, 11, 48), (125, 125, 16), (90, 7, 20)]
            ],
        )
