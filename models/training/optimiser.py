"""Muon for hidden weight matrices and AdamW for the rest, on one learning-rate schedule."""

from typing import Any

import torch
from torch import Tensor, nn


def fast_arithmetic() -> torch.autocast:
    """bfloat16 on processors that have it natively, and float32 elsewhere."""
    native = bool(torch.ops.mkldnn._is_mkldnn_bf16_supported())
    return torch.autocast("cpu", torch.bfloat16, enabled=native)


def orthogonalise(matrix: Tensor) -> Tensor:
    """Newton-Schulz iteration, with the coefficients of Jordan and others' Muon (2024)."""
    if matrix.shape[0] > matrix.shape[1]:
        return orthogonalise(matrix.T).T
    with fast_arithmetic():
        x = matrix / (matrix.norm() + 1e-7)
        for _ in range(5):
            gram = x @ x.T
            x = torch.addmm(
                x, torch.addmm(gram, gram, gram, beta=-4.775, alpha=2.0315), x, beta=3.4445
            )
    return x.float()


class Optimiser:
    """Warms up, holds `rate`, then falls linearly to zero over the last `decay` of `steps`."""

    def __init__(self, model: nn.Module, rate: float, steps: int, decay: float) -> None:
        self.rate, self.steps, self.decay = rate, steps, decay
        self.parameters = list(model.parameters())
        self.matrices = [p for name, p in model.named_parameters() if _is_hidden(name, p)]
        self.momenta = [torch.zeros_like(matrix) for matrix in self.matrices]
        others = [p for name, p in model.named_parameters() if not _is_hidden(name, p)]
        self.adam = torch.optim.AdamW(others, betas=(0.9, 0.99), weight_decay=0, fused=True)

    def step(self, loss: Tensor, index: int) -> None:
        torch.autograd.backward(loss)
        nn.utils.clip_grad_norm_(self.parameters, 1.0, error_if_nonfinite=True)
        rate = self.rate * min(1, (index + 1) / 100, (1 - index / self.steps) / self.decay)
        self.adam.param_groups[0]["lr"] = rate
        self.adam.step()
        with torch.no_grad():
            for matrix, momentum in zip(self.matrices, self.momenta, strict=True):
                if matrix.grad is None:
                    continue
                momentum.lerp_(matrix.grad, 0.05)
                update = orthogonalise(matrix.grad.lerp(momentum, 0.95).flatten(1))
                # This size gives the update the root mean square that AdamW's would have.
                size = 0.2 * max(update.shape) ** 0.5
                matrix.mul_(1 - 0.05 * rate).sub_(update.view(matrix.shape), alpha=rate * size)
        for parameter in self.parameters:
            parameter.grad = None

    def state(self) -> dict[str, Any]:
        return {"momenta": self.momenta, "adam": self.adam.state_dict()}

    def restore(self, state: dict[str, Any]) -> None:
        self.momenta = state["momenta"]
        self.adam.load_state_dict(state["adam"])


def _is_hidden(name: str, parameter: Tensor) -> bool:
    lookup = any(word in name for word in ("position", "text", "layout.", "linear", "embedding"))
    return parameter.ndim > 1 and len(parameter) >= 32 and not lookup
