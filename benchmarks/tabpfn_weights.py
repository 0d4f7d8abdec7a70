"""Checkpoints of the real TabPFN-2 architecture with random weights."""

from dataclasses import asdict
from pathlib import Path


def write_checkpoint(
    path: Path, *, seed: int = 0, emsize: int = 16, nlayers: int = 1, nhead: int = 2, buckets: int = 50
) -> str:
    import torch
    from tabpfn.architectures.tabpfn_v2 import TabPFNV2Config, get_architecture

    torch.manual_seed(seed)
    config = TabPFNV2Config(emsize=emsize, nlayers=nlayers, nhead=nhead, num_buckets=buckets, max_num_classes=0)
    state = get_architecture(config).state_dict()
    # Some layers start at zero, which would hide the context from the output.
    for weights in state.values():
        if weights.ndim > 1 and not weights.any():
            weights.normal_(std=weights.shape[-1] ** -0.5)
    state["criterion.borders"] = torch.linspace(-4, 4, buckets + 1)
    state["criterion.losses_per_bucket"] = torch.zeros(buckets)
    torch.save({"state_dict": state, "config": asdict(config), "architecture_name": "tabpfn_v2"}, path)
    return str(path)
